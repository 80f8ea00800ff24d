"""`render`, `track` and the demo, from the command line to the files."""

import io
import os

import matplotlib.image
import mido
import numpy as np
import pytest
import soundfile

from stomptune.appliance.settings.values import Settings
from stomptune.cli.main import main
from stomptune.offline import singer
from stomptune.offline.demo.takes import write_demo
from stomptune.offline.midi_part.performance import Performance
from testkit.command_line import strongest_hz, tone


def render(source, target, *words):
    assert main(["render", *map(str, (source, target, *words))]) == 0
    return soundfile.read(target, dtype="float32")[0]


def track(capsys, path):
    capsys.readouterr()
    assert main(["track", str(path)]) == 0
    header, _, rows = capsys.readouterr().out.partition("\n")
    assert header == "seconds,hertz"
    return np.loadtxt(io.StringIO(rows), delimiter=",").T


@pytest.fixture
def flat_a(tmp_path):
    soundfile.write(tmp_path / "in.wav", tone(435, 2), 44100, subtype="FLOAT")
    return tmp_path / "in.wav"


@pytest.mark.parametrize("rate_hz", [8000, 44100, 192000])
def test_render_corrects_at_the_inputs_rate_and_length(tmp_path, rate_hz):
    sound = tone(435, 1, rate_hz)
    soundfile.write(tmp_path / "in.flac", np.column_stack([sound, sound]), rate_hz)
    result = render(tmp_path / "in.flac", tmp_path / "out.wav")
    assert (result.shape, soundfile.info(tmp_path / "out.wav").samplerate) == (sound.shape, rate_hz)
    assert strongest_hz(result[rate_hz // 4 :], rate_hz) == pytest.approx(440, abs=0.3)


def setting(*assignments):
    return [word for assignment in assignments for word in ("--set", assignment)]


@pytest.mark.parametrize(
    "ending", ["wav", "flac", "ogg", "oga", "opus", "mp3", "aiff", "aif", "aifc", "au", "caf", "rf64", "w64"]
)
def test_stereo_puts_each_voice_on_its_side_in_every_format(tmp_path, ending):
    soundfile.write(tmp_path / "in.wav", singer.sing(48000, [singer.SungNote(57, 2)]), 48000)
    voices = setting("harmony=on", "lead_db=off", "voice1=+7st", "voice1_pan=-100", "voice2=-5st", "voice2_pan=100")
    result = render(tmp_path / "in.wav", tmp_path / f"out.{ending}", "--stereo", *voices)
    assert result.shape == (soundfile.info(tmp_path / "in.wav").frames, 2)
    assert [sung_note(channel, 48000, 0.8) for channel in result.T] == [64, 52]


def sung_note(sound, rate_hz, seconds):
    """The MIDI note whose period is the shortest at which the sound repeats."""
    part = sound[round(seconds * rate_hz) :][:4096]
    notes = np.arange(76, 44, -1)
    lags = np.rint(rate_hz / (440 * 2 ** ((notes - 69) / 12))).astype(int)
    likeness = np.array([np.corrcoef(part[:-lag], part[lag:])[0, 1] for lag in lags])
    return notes[np.argmax(likeness > likeness.max() - 0.03)]


def test_centred_sound_is_the_same_in_left_right_and_mono(flat_a, tmp_path):
    voice = setting("harmony=on", "voice1=+7st")
    mono = render(flat_a, tmp_path / "mono.wav", *voice, *setting("voice1_pan=100"))
    stereo = render(flat_a, tmp_path / "stereo.wav", "--stereo", *voice)
    np.testing.assert_array_equal(stereo.T, [mono, mono])
    assert (mono != render(flat_a, tmp_path / "lead.wav")).any()


def test_rendering_in_place_equals_rendering_elsewhere(flat_a, tmp_path):
    elsewhere = render(flat_a, tmp_path / "out.wav")
    np.testing.assert_array_equal(render(flat_a, flat_a), elsewhere)
    assert soundfile.info(flat_a).subtype == "FLOAT"


def test_a_damaged_file_is_rendered_but_never_replaced(tmp_path, capfd):
    path = tmp_path / "in.flac"
    soundfile.write(path, tone(435, 3), 44100)
    os.truncate(path, path.stat().st_size // 2)
    content = path.read_bytes()
    assert len(render(path, tmp_path / "out.wav")) > 44100
    assert main(["render", str(path), str(path)]) == 1
    assert "another name" in capfd.readouterr().err
    assert path.read_bytes() == content


def test_a_midi_key_is_the_target_while_it_is_held(flat_a, tmp_path):
    notes = [mido.Message("note_on", note=71, time=480), mido.Message("note_off", note=71, time=960)]
    mido.MidiFile(tracks=[mido.MidiTrack(notes)]).save(tmp_path / "keys.mid")
    result = render(flat_a, tmp_path / "out.wav", "--midi", tmp_path / "keys.mid", "--set", "retune_ms=0")
    heard_hz = [strongest_hz(quarter[4410:]) for quarter in np.split(result, 4)]
    assert heard_hz == pytest.approx([440, 493.88, 493.88, 440], abs=0.5)


class KeyCountingEngine:
    def set_patch(self, patch):
        self.key_count = patch.key_count

    def process(self, block, out, right, guitar):
        out[:], right[:] = self.key_count, -self.key_count


@pytest.mark.parametrize("block_count", [1, 4, 7, 100])
def test_midi_events_land_on_their_own_sample(block_count):
    events = [(0, b"\x90\x3c\x64"), (0.025, b"\x90\x3e\x64"), (0.025, b"\x90\x40\x64"), (0.0612, b"\xb0\x78\x00")]
    performance = Performance(KeyCountingEngine(), 1000, Settings(), [*events, (9, b"\x90\x3c\x64")])
    sound = np.full((2, 100), 9, np.float32)
    for left, right in np.array_split(sound, block_count, axis=1):
        performance.correct_in_place(left, right)
    assert sound[0].tolist() == (-sound[1]).tolist() == [1] * 25 + [3] * 36 + [0] * 39


def test_every_public_wav_file_is_rendered_without_a_warning(shared, tmp_path, capfd):
    paths = sorted((shared / "formats/wav").glob("*.wav"))
    assert paths
    for path in paths:
        assert len(render(path, tmp_path / "out.wav")) == soundfile.info(path).frames, path
        assert capfd.readouterr().err == "", path


def test_every_public_midi_file_is_played(shared, flat_a, tmp_path):
    paths = sorted((shared / "formats/midi").glob("*.mid"))
    plain = render(flat_a, tmp_path / "out.wav")
    changes = {path.name: (render(flat_a, tmp_path / "out.wav", "--midi", path) != plain).any() for path in paths}
    assert changes["test-c-major-scale.mid"]
    assert not changes["test-empty.mid"]


@pytest.mark.parametrize("rate_hz", [8000, 44100, 192000])
def test_track_has_a_row_every_5_ms_pitched_or_not(tmp_path, capsys, rate_hz):
    silence = np.zeros(rate_hz)
    soundfile.write(tmp_path / "in.wav", np.concatenate([silence, tone(435, 1, rate_hz), silence]), rate_hz)
    seconds, hertz = track(capsys, tmp_path / "in.wav")
    assert np.diff(seconds).min() > 0
    assert np.diff([0, *seconds, 3]).max() <= 0.005
    assert not hertz[np.abs(seconds - 1.5) > 0.55].any()
    assert hertz[np.abs(seconds - 1.5) < 0.45] == pytest.approx(435, abs=0.5)


def test_a_single_frame_is_rendered_and_plotted(tmp_path):
    soundfile.write(tmp_path / "in.wav", [0.5], 44100)
    assert len(render(tmp_path / "in.wav", tmp_path / "out.wav", "--plot", tmp_path / "pitch.png")) == 1
    assert matplotlib.image.imread(tmp_path / "pitch.png").std() > 0


def test_the_demo_turns_an_off_key_singer_into_one_in_tune(tmp_path, capsys):
    def cents_off_each_note(name):
        seconds, hertz = track(capsys, tmp_path / name)
        written, beats = np.array([note[:2] for note in singer.TUNE]).T
        middles = (singer.EDGE_REST.beats + np.cumsum(beats) - beats / 2) * singer.BEAT_SECONDS
        heard_hz = np.array([np.median(hertz[np.abs(seconds - middle) < 0.1]) for middle in middles[written > 0]])
        return 100 * np.abs(69 + 12 * np.log2(heard_hz / 440) - written[written > 0])

    assert write_demo(tmp_path) == 0
    assert cents_off_each_note("before.wav").min() > 25
    assert cents_off_each_note("after.wav").max() < 8
    raw, finished = (soundfile.read(tmp_path / f"band-{name}.wav")[0] for name in ("before", "finished"))
    assert len(finished) > len(raw), "the echo and reverb outlast the band"
    assert np.abs(finished[-100:]).max() < 1e-3 < 0.05 < finished.std()
    harmony, rate_hz = soundfile.read(tmp_path / "harmony.wav")
    first_note = slice(rate_hz // 2, rate_hz // 2 + 4096)
    lead, harmony = soundfile.read(tmp_path / "after.wav")[0][first_note], harmony[first_note]
    voices = harmony - np.outer(lead, lead @ harmony / (lead @ lead))  # the limiter has turned the lead down
    assert [sung_note(side, rate_hz, 0) for side in voices.T] == [64, 55]  # around the tune's first C
    assert matplotlib.image.imread(tmp_path / "pitch.png").std() > 0


@pytest.mark.parametrize("rate_hz", [8000, 48000])
def test_the_singer_sings_what_is_written(rate_hz):
    sound = singer.sing(rate_hz, [singer.SungNote(69, 1, -40, "i")])
    assert strongest_hz(sound, rate_hz) == pytest.approx(440 * 2 ** (-40 / 1200), abs=2)
    assert (sound[0], sound[-1], np.abs(sound).max()) == (0, 0, 0.5)
