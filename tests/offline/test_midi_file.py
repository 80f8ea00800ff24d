import random

import mido
import pytest

from stomptune.offline.midi_file import MAX_FILE_BYTES, read_midi_events
from stomptune.support.errors import UserError
from testkit.midi_files import midi_bytes

C_MAJOR = [60, 62, 64, 65, 67, 69, 71, 72]
BEYOND_MIDO = {"test-non-midi-track.mid", "test-running-status-sysex.mid", "test-2-tracks-type-2.mid"}
END = "00FF2F00"
ONE_SECOND_BEATS = "FF5103 0F4240"
ONE_BEAT_NOTE = f"00903C64 60803C00 {END}"


@pytest.fixture
def read(tmp_path):
    def read_bytes(data):
        (tmp_path / "tune.mid").write_bytes(data)
        return list(read_midi_events(tmp_path / "tune.mid"))

    return read_bytes


def times(events):
    return [seconds for seconds, _ in events]


def note_ons(events):
    return [(seconds, message[1]) for seconds, message in events if message[0] >> 4 == 9 and message[2]]


def test_shared_files_agree_with_mido(shared):
    paths = [path for path in (shared / "formats/midi").glob("*.mid") if path.name not in BEYOND_MIDO]
    assert len(paths) >= 11
    for path in paths:
        seconds, expected = 0, []
        for message in mido.MidiFile(path):
            seconds += message.time
            if message.bytes()[0] < 0xF0:
                expected.append((pytest.approx(seconds), bytes(message.bytes())))
        assert list(read_midi_events(path)) == expected, path.name


@pytest.mark.parametrize("name", ["test-non-midi-track.mid", "test-running-status-sysex.mid"])
def test_shared_files_that_mido_refuses(shared, name):
    played = note_ons(read_midi_events(shared / "formats/midi" / name))
    assert played == [(pytest.approx(beat / 2), note) for beat, note in enumerate(C_MAJOR)]


def test_the_shared_type_2_file_plays_its_scales_in_turn(shared):
    played = note_ons(read_midi_events(shared / "formats/midi/test-2-tracks-type-2.mid"))
    assert [note for _, note in played] == C_MAJOR + [note + 1 for note in C_MAJOR]
    assert played[8][0] >= played[7][0] + 0.5


def test_a_tempo_change_in_one_track_times_the_others(read):
    events = read(midi_bytes(f"30 {ONE_SECOND_BEATS} {END}", ONE_BEAT_NOTE))
    assert times(events) == pytest.approx([0, 0.25 + 0.5])


def test_type_2_tracks_have_their_own_tempo_and_keep_their_closing_rest(read):
    events = read(midi_bytes(f"00 {ONE_SECOND_BEATS} 00903C64 60803C00 60FF2F00", ONE_BEAT_NOTE, file_type=2))
    assert times(events) == pytest.approx([0, 1, 2, 2.5])


@pytest.mark.parametrize(("division", "seconds"), [(0xE728, 0.096), (0xE804, 1), (0xE304, 0.8008), (0xE204, 0.8)])
def test_smpte_division_ignores_tempo(read, division, seconds):
    events = read(midi_bytes(f"00 {ONE_SECOND_BEATS} {ONE_BEAT_NOTE}", division=division))
    assert times(events) == pytest.approx([0, seconds])


@pytest.mark.parametrize(
    "data",
    [
        pytest.param(midi_bytes(ONE_BEAT_NOTE) + b"\x1a\0\0", id="padded"),
        pytest.param(b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + midi_bytes(ONE_BEAT_NOTE), id="rmi"),
        pytest.param(midi_bytes("00903C64 60803C00"), id="no end of track"),
        pytest.param(midi_bytes(f"00903C64 30F8 00F20102 30803C00 {END}"), id="clock left in"),
        pytest.param(midi_bytes(f"00FF59027F7F {ONE_BEAT_NOTE}"), id="impossible key signature"),
    ],
)
def test_harmless_oddities_are_read(read, data):
    assert read(data) == [(0, b"\x90\x3c\x64"), (pytest.approx(0.5), b"\x80\x3c\x00")]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"RIFF\0\0\0\0WAVEfmt ", "not a MIDI file"),
        (midi_bytes(ONE_BEAT_NOTE, division=0), "time division"),
        (midi_bytes(ONE_BEAT_NOTE, division=0xE700), "time division"),
        (midi_bytes(ONE_BEAT_NOTE, file_type=3), "type is 3"),
        (midi_bytes("003C64"), "no status"),
        (midi_bytes("0090FF64"), "over 127"),
        (midi_bytes("FFFFFFFF7F903C64"), "four bytes"),
        (midi_bytes("00FF5103000000"), "tempo"),
    ],
)
def test_broken_files_name_the_file_and_cause(read, data, cause):
    with pytest.raises(UserError, match=rf"tune\.mid.*{cause}"):
        read(data)


def test_a_file_cut_at_any_byte_is_refused(read):
    whole = midi_bytes(ONE_BEAT_NOTE, ONE_BEAT_NOTE)
    for length in range(4, len(whole)):
        with pytest.raises(UserError, match="cut short"):
            read(whole[:length])


def test_random_damage_gives_ordered_events_or_a_user_error(read):
    chance = random.Random(2)
    refused = 0
    for _ in range(500):
        data = bytearray(midi_bytes(f"00 {ONE_SECOND_BEATS} 00F0027EF7 00C001 {END}", ONE_BEAT_NOTE))
        data[chance.randrange(len(data))] = chance.randrange(256)
        try:
            seconds = times(read(data))
        except UserError:
            refused += 1
        else:
            assert seconds == sorted(seconds)
    assert 0 < refused < 500


def test_missing_folder_and_huge(tmp_path):
    with (tmp_path / "huge.mid").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    for name, cause in (("absent.mid", "No such file"), (".", "directory"), ("huge.mid", "over 16 MB")):
        with pytest.raises(UserError, match=cause):
            read_midi_events(tmp_path / name)
