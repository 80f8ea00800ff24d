"""Notes are named as a score in the key would name them."""

import pytest

from stomptune.appliance.settings.notes import (
    NOTE_NAMES,
    SCALES,
    name_with_octave,
    parse_pitch_class,
    spelt_notes,
)
from testkit.player import player_fixture  # noqa: F401


def spelt_scale(key, scale):
    return [spelt_notes(key, scale)[(NOTE_NAMES.index(key) + step) % 12] for step in SCALES[scale]]


@pytest.mark.parametrize(
    ("key", "scale", "notes"),
    [
        ("E", "major", "E F# G# A B C# D#"),
        ("C#", "major", "Db Eb F Gb Ab Bb C"),
        ("C#", "minor", "C# D# E F# G# A B"),
        ("F#", "major", "F# G# A# B C# D# E#"),
        ("Eb", "minor", "Eb F Gb Ab Bb Cb Db"),
        ("A", "harmonic_minor", "A B C D E F G#"),
        ("D", "harmonic_minor", "D E F G A Bb C#"),
        ("A", "blues", "A C D Eb E G"),
        ("Ab", "minor_pentatonic", "G# B C# D# F#"),
    ],
)
def test_a_scale_is_spelt_as_in_a_score(key, scale, notes):
    assert " ".join(spelt_scale(key, scale)) == notes


@pytest.mark.parametrize("scale", ["major", "minor", "dorian", "phrygian", "lydian", "mixolydian", "locrian"])
def test_every_mode_uses_each_letter_once_in_every_key(scale):
    assert all(len({name[0] for name in spelt_scale(key, scale)}) == 7 for key in NOTE_NAMES)


@pytest.mark.parametrize("scale", [*SCALES, "custom"])
def test_every_name_means_its_own_note(scale):
    assert all(list(map(parse_pitch_class, spelt_notes(key, scale))) == list(range(12)) for key in NOTE_NAMES)


def test_the_octave_goes_with_the_letter():
    assert name_with_octave(59, spelt_notes("Eb", "minor")) == "Cb4"
    assert name_with_octave(60, spelt_notes("C#", "harmonic_minor")) == "B#3"


def test_the_display_spells_the_key_the_tuner_and_the_voices_for_the_key(player):
    player.status.meters.voice_notes[0] = 63
    tuner = player.set(key="E", scale="major").sing(56.1, 56).screen.tuner
    assert (tuner.sung, tuner.target, tuner.voice_notes[0]) == ("G♯3", "G♯3", "D♯4")
    assert player.set(key="Eb").sing(56.1, 56).screen.tuner.sung == "A♭3"
    assert [player.set(key="Ab", scale=scale).screen.key for scale in ("major", "minor")] == ["A♭", "G♯"]
