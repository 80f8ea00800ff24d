"""`render --midi` says when the notes do not belong with the singing."""

import numpy as np
import pytest
import soundfile

from stomptune.cli.main import main
from testkit.midi_files import midi_bytes
from testkit.vowels import RATE, between, error_cents, held, sing

TUNE = (57, 59, 61, 62, 64, 66, 68, 69)
SUNG = np.concatenate([sing(held(note + 0.3, 0.5)) for note in TUNE])
DRONE = sing(held(57.3, 4))


def melody(notes=TUNE, rest_beats=0, channel=1):
    """A beat is half a second."""
    played = " ".join(f"00 9{channel - 1:X}{note:02X}64 01 8{channel - 1:X}{note:02X}00" for note in notes)
    return midi_bytes(f"{rest_beats:02X} FF0100 {played}", division=1)


@pytest.fixture
def render(tmp_path, capfd):
    def warning_and_sound(midi, words="", sound=SUNG):
        source, target, keys = (tmp_path / name for name in ("in.wav", "out.wav", "tune.mid"))
        soundfile.write(source, sound, RATE)
        keys.write_bytes(midi)
        assert main(["render", str(source), str(target), "--midi", str(keys), *words.split()]) == 0
        return capfd.readouterr().err, soundfile.read(target)[0]

    return warning_and_sound


@pytest.mark.parametrize("words", ["", "--set midi_mode=off"])
def test_an_accompaniment_need_not_fit_the_singer(render, words):
    far_below = melody([note - 18 for note in TUNE])
    assert "tune.mid" in render(far_below, words)[0]
    assert render(far_below, f"--set follow=keyboard {words}")[0] == ""


def test_a_count_in_gets_a_warning_with_the_offset_that_mends_it(render):
    warning, _ = render(melody(rest_beats=4))
    assert "mostly far" in warning
    assert warning.endswith("try --midi-offset -2.0\n")
    warning, out = render(melody(rest_beats=4), "--midi-offset -2.0 --preset hard")
    assert warning == ""
    for beat, note in enumerate(TUNE):
        assert error_cents(between(out, beat / 2 + 0.2, beat / 2 + 0.45), note) < 2


@pytest.mark.parametrize(
    ("midi", "words", "sound", "said"),
    [
        (melody(rest_beats=20), "", SUNG, "falls within the recording"),
        (melody(), "--midi-offset=-60", SUNG, "try --midi-offset 0.0"),
        (melody(rest_beats=20), "", 0 * SUNG, "its first is at 10.0 s"),
        (melody(), "", np.concatenate([0 * SUNG, SUNG]), "where nobody sings"),
        (melody([note + 5 for note in TUNE]), "", SUNG, "check its key"),
        (melody(rest_beats=4), "--preset synth", SUNG, "mostly far"),
        (melody([]), "", SUNG, "has no notes"),
        (melody(), "--set midi_channel=3", SUNG, "no notes on channel 3"),
        (melody(channel=10), "", SUNG, "midi_channel=10"),
        (melody(), "--set midi_mode=off", SUNG, "midi_mode is off"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_notes_that_miss_the_singing_get_one_warning(render, midi, words, sound, said):
    (warning,) = render(midi, words, sound)[0].splitlines()
    assert "tune.mid" in warning
    assert said in warning


@pytest.mark.parametrize(
    ("midi", "words", "sound"),
    [
        pytest.param(melody([note - 12 for note in TUNE]), "", SUNG, id="written an octave down"),
        pytest.param(melody(TUNE[2:4], rest_beats=2), "--preset keys", SUNG, id="one phrase only"),
        pytest.param(melody(TUNE * 5), "", SUNG, id="a take of the song's start"),
        pytest.param(melody([note + 4 for note in TUNE]), "--set midi_mode=harmony", SUNG, id="a harmony"),
        pytest.param(melody(), "--preset synth", DRONE, id="a tune played on one sung note"),
    ],
)
def test_notes_that_are_meant_get_none(render, midi, words, sound):
    assert render(midi, words, sound)[0] == ""


@pytest.mark.parametrize("text", ["nan", "inf", "1e300", "soon"])
def test_an_offset_must_be_a_time(text, capfd):
    with pytest.raises(SystemExit, match="2"):
        main(["render", "in.wav", "out.wav", f"--midi-offset={text}"])
    assert "number of seconds" in capfd.readouterr().err


def test_an_offset_without_a_midi_file_is_refused(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["render", "in.wav", "out.wav", "--midi-offset", "-2"])
    assert "--midi-offset needs --midi" in capsys.readouterr().err
