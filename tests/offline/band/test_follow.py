"""`stomptune follow`."""

import csv
import io
import itertools
from pathlib import Path

import numpy as np
import pytest
import soundfile

from testkit.midi_files import midi_bytes
from testkit.vowels import RATE, held, sing
from tests.offline.band.parts import CHORD_NAMES, guitar_part, keyboard_part

NOTHING = "seconds,key,scale,chord\n0.000,,,N\n"


def rows_of(run, words):
    status, output, complaints = run(f"follow {words}")
    assert (status, complaints) == (0, "")
    assert output.startswith(NOTHING)
    rows = [(float(seconds), *rest) for seconds, *rest in list(csv.reader(io.StringIO(output)))[1:]]
    assert all(row[0] > before[0] and row[1:] != before[1:] for before, row in itertools.pairwise(rows))
    return rows


def assert_is_the_cadence(rows, lateness_seconds):
    chords = [[row[3] for row in rows if row[0] <= second + lateness_seconds][-1] for second in range(8)]
    assert chords == CHORD_NAMES
    assert rows[-1][1:3] in (("Eb", "major"), ("C", "minor"))


@pytest.mark.parametrize("words", ["", "--set midi_mode=off"])
def test_a_midi_file_gives_its_key_and_chords(run, words):
    Path("keys.mid").write_bytes(keyboard_part())
    assert_is_the_cadence(rows_of(run, f"keys.mid --set follow=keyboard {words}"), 0.2)


def test_one_channel_of_a_recording_gives_them_causally(run):
    guitar = guitar_part(22050)
    soundfile.write("whole.wav", np.column_stack((guitar[::-1], guitar)), 22050, "FLOAT")
    soundfile.write("start.wav", guitar[: 9 * 22050 // 2], 22050, "FLOAT")
    rows = rows_of(run, "whole.wav --set follow=guitar --input-channel right")
    assert_is_the_cadence(rows, 0.5)
    assert rows_of(run, "start.wav --set follow=guitar") == [row for row in rows if row[0] <= 4.5]


def test_a_voice_gives_a_key_and_no_chord(run):
    tune = (62, 64, 66, 67, 69, 71, 73, 74, 69, 66, 67, 64, 61, 62)
    soundfile.write("sung.wav", np.concatenate([sing(held(note, 0.5)) for note in tune]), RATE)
    rows = rows_of(run, "sung.wav --set follow=voice")
    assert rows[-1][1:3] in (("D", "major"), ("B", "minor"))
    assert {row[3] for row in rows} == {"N"}


@pytest.fixture
def files(run):
    soundfile.write("silence.wav", np.zeros(8000), 8000)
    Path("keys.mid").write_bytes(keyboard_part())
    Path("drums.mid").write_bytes(keyboard_part(channel=10))
    Path("blank.mid").write_bytes(midi_bytes(""))
    Path("endless.mid").write_bytes(midi_bytes("FFFFFF7F 903C64", division=1))


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("silence.wav --set follow=guitar", "found no key in silence.wav"),
        ("silence.wav --set follow=voice", "a few bars of singing"),
        ("blank.mid --set follow=keyboard", "blank.mid has no notes"),
        ("drums.mid --set follow=keyboard", "--set midi_channel=10"),
        ("keys.mid --set follow=keyboard --set midi_channel=2", "no notes on channel 2"),
    ],
)
def test_a_source_that_gives_nothing_gets_a_warning(run, files, words, said):
    status, output, complaints = run(f"follow {words}")
    assert (status, output, complaints.count("\n")) == (0, NOTHING, 1)
    assert said in complaints


@pytest.mark.parametrize(
    ("words", "mend"),
    [
        ("keys.mid", "add --set follow=keyboard for a MIDI file"),
        ("keys.mid --set follow=guitar", "use --set follow=keyboard"),
        ("keys.mid --set follow=voice", "use --set follow=keyboard"),
        ("silence.wav --set follow=keyboard", "use --set follow=guitar or"),
        ("keys.mid --set follow=keyboard --input-channel 2", "--set midi_channel="),
        ("endless.mid --set follow=keyboard", "check its tempo"),
        ("absent.wav --set follow=guitar", "check the name"),
    ],
)
def test_a_mistake_names_its_mend_and_prints_no_row(run, files, words, mend):
    status, output, complaints = run(f"follow {words}")
    assert (status, output, complaints.count("\n")) == (1, "", 1)
    assert mend in complaints
