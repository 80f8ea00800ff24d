import pytest

from stomptune.appliance.settings.notes import NOTE_NAMES
from stomptune.dsp.patch import MAX_KEYS, NOTE_LEFT_ALONE, NOTE_REMOVED, NOTE_TUNED
from testkit.keys import patch_for, play


def notes_with(role, patch):
    return {name for name, its_role in zip(NOTE_NAMES, patch.note_roles, strict=True) if its_role == role}


def keys(patch):
    return patch.key_notes[: patch.key_count]


def test_settings_arrive_in_the_engines_units():
    patch = patch_for(
        "amount=50 retune_ms=40 a4_hz=432 tracking=0.2 vibrato_cents=30 vibrato_hz=6 vibrato_delay_ms=500"
    )
    assert (patch.amount, patch.retune_seconds, patch.a4_hz, patch.eps) == (0.5, 0.04, 432, 0.2)
    assert (patch.vibrato_cents, patch.vibrato_hz, patch.vibrato_delay_seconds) == (30, 6, 0.5)
    assert (patch.lowest_hz, patch.highest_hz) == (50, 2756)


def test_correction_off_is_amount_zero():
    assert patch_for("correction=off amount=80").amount == 0


@pytest.mark.parametrize(
    ("voice", "lowest_hz", "highest_hz"),
    [("bass", 65, 392), ("baritone", 87, 440), ("tenor", 123, 587), ("alto", 165, 784), ("soprano", 247, 1397)],
)
def test_a_voice_type_is_narrower_than_full_but_covers_its_compass(voice, lowest_hz, highest_hz):
    patch = patch_for(f"range={voice}")
    assert 50 < patch.lowest_hz < lowest_hz and highest_hz < patch.highest_hz < 2756


@pytest.mark.parametrize(
    ("assignments", "tuned"),
    [
        ("key=F#", " ".join(NOTE_NAMES)),
        *(
            (f"key={key} scale={mode}", "C D E F G A B")
            for key, mode in zip(
                "CDEFGAB", ("major", "dorian", "phrygian", "lydian", "mixolydian", "minor", "locrian"), strict=True
            )
        ),
        ("key=Bb scale=major", "Bb C D Eb F G A"),
        ("key=A scale=harmonic_minor", "A B C D E F Ab"),
        ("key=A scale=melodic_minor", "A B C D E F# Ab"),
        ("key=G scale=major_pentatonic", "G A B D E"),
        ("key=E scale=minor_pentatonic", "E G A B D"),
        ("key=E scale=blues", "E G A Bb B D"),
        ("key=G scale=major note_fs=remove note_f=tune note_b=leave", "G A C D E F"),
        ("key=D scale=custom note_c=tune note_e=tune note_g=tune", "C E G"),
        ("scale=custom note_c=remove", " ".join(NOTE_NAMES[1:])),
    ],
)
def test_tuned_notes(assignments, tuned):
    assert notes_with(NOTE_TUNED, patch_for(assignments)) == set(tuned.split())


def test_a_note_can_be_left_alone_in_or_out_of_the_scale():
    assert notes_with(NOTE_LEFT_ALONE, patch_for("scale=major note_e=leave note_ds=leave")) == {"E", "Eb"}


def test_keys_only_with_no_key_removes_every_note():
    assert list(patch_for("midi_mode=keys_only note_c=tune", play("")).note_roles) == [NOTE_REMOVED] * 12


@pytest.mark.parametrize(
    ("assignments", "held"),
    [("", [64, 62]), ("midi_mode=keys_only", [64, 62]), ("midi_mode=off", []), ("midi_channel=2", [64])],
)
def test_mode_and_channel_choose_the_keys(assignments, held):
    assert keys(patch_for(assignments, play("903C64 E07F7F 914064"))) == held


def test_octave_setting():
    assert (patch_for("").keys_in_any_octave, patch_for("midi_octave=played").keys_in_any_octave) == (1, 0)


@pytest.mark.parametrize("change", ["midi_mode=off", "midi_channel=2"])
def test_no_note_sticks_when_released_under_another_mode_or_channel(change):
    keyboard = play("B0407F 903C64")
    assert keys(patch_for("midi_channel=1", keyboard)) == [60]
    assert keys(patch_for(change, keyboard)) == []
    assert keys(patch_for("midi_channel=1", play("803C00 B04000", keyboard))) == []


def test_the_newest_keys_win_when_there_are_too_many():
    keyboard = play(" ".join(f"90{note:02X}64" for note in range(40, 80)))
    assert keys(patch_for("", keyboard)) == list(range(79, 79 - MAX_KEYS, -1))
