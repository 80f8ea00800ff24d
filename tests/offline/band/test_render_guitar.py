"""`render` with a guitar or an accompaniment."""

import os
from pathlib import Path

import numpy as np
import pytest
import soundfile

from testkit.command_line import strongest_hz, tone
from tests.offline.band.parts import guitar_part, keyboard_part

RATE_HZ = 22050
VOICE, GUITAR = tone(435, 4, RATE_HZ), tone(110, 4, RATE_HZ)
SETTLED = slice(RATE_HZ // 4, -RATE_HZ // 100)


@pytest.fixture(autouse=True)
def files(run):
    soundfile.write("voice.wav", VOICE, RATE_HZ, "FLOAT")
    soundfile.write("both.wav", np.column_stack((GUITAR, VOICE)), RATE_HZ, "FLOAT")
    soundfile.write("long.flac", np.column_stack([tone(110, 6, 48000)] * 2), 48000)
    soundfile.write("short.wav", GUITAR[:RATE_HZ], RATE_HZ, "FLOAT")
    soundfile.write("silence.wav", 0 * VOICE, RATE_HZ)
    Path("keys.mid").write_bytes(keyboard_part())


@pytest.mark.parametrize(
    "words",
    [
        "voice.wav --guitar long.flac",
        "voice.wav --guitar both.wav --guitar-channel left --midi keys.mid --set follow=keyboard --set scale=chromatic",
        "both.wav --guitar-channel 1",
        "both.wav --guitar ./both.wav --guitar-channel 1",
    ],
)
def test_the_guitar_comes_out_on_the_right_in_step(run, words):
    assert run(f"render {words} out.wav --set guitar_out=right") == (0, "", "")
    left, right = soundfile.read("out.wav")[0].T
    np.testing.assert_allclose(right[SETTLED], GUITAR[SETTLED], atol=1e-3)
    assert 400 < strongest_hz(left, RATE_HZ) < 480
    assert abs(left @ GUITAR) < 0.01 * (GUITAR @ GUITAR)


def test_a_short_guitar_ends_in_silence_with_a_warning(run):
    assert "short.wav ends 3.0 s before" in run("render voice.wav out.wav --guitar short.wav --set guitar_out=right")[2]
    right = soundfile.read("out.wav")[0][:, 1]
    assert (len(right), right[:RATE_HZ].any(), right[RATE_HZ:].any()) == (len(VOICE), True, False)


@pytest.mark.parametrize("words", ["--guitar strums.wav --set follow=guitar", "--midi keys.mid --set follow=keyboard"])
def test_the_voice_is_pulled_into_the_bands_key_with_no_warning(run, words):
    soundfile.write("strums.wav", guitar_part(16000), 16000)
    soundfile.write("sharp.wav", tone(435, 8, RATE_HZ), RATE_HZ)  # nearest to A, which Eb major lacks
    assert run(f"render sharp.wav out.wav {words}") == (0, "", "")
    assert strongest_hz(soundfile.read("out.wav")[0][-RATE_HZ // 2 :], RATE_HZ) == pytest.approx(415.3, abs=1)


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        ("voice.wav --set follow=guitar", 0, "add --guitar FILE"),
        ("voice.wav --set follow=keyboard", 0, "add --midi FILE"),
        ("voice.wav --set guitar_out=right", 0, "add --guitar FILE"),
        ("voice.wav --guitar long.flac", 0, "add --set follow=guitar or"),
        ("voice.wav --guitar silence.wav --set follow=guitar", 0, "found no key in silence.wav"),
        ("voice.wav --midi keys.mid --midi-offset 60 --set follow=keyboard", 0, "falls within the recording"),
        ("both.wav --guitar both.wav --set guitar_out=right", 0, "--guitar-channel 2"),
        ("voice.wav --guitar-channel 1 --set guitar_out=right", 0, "give --guitar another file"),
        ("voice.wav --guitar keys.mid --set follow=guitar", 1, "--midi` with --set follow=keyboard"),
        ("voice.wav --midi long.flac --set follow=keyboard", 1, "use --guitar"),
        ("voice.wav --guitar-channel 2 --set follow=guitar", 1, "change --guitar-channel"),
        ("voice.wav --guitar absent.wav --set follow=guitar", 1, "cannot read absent.wav"),
        ("- --guitar-channel 2 --set follow=guitar", 1, "save it to a file"),
        ("fifo --guitar-channel 2 --set follow=guitar", 1, "save it to a file"),
        ("- --guitar -", 2, "IN and --guitar cannot both"),
        ("voice.wav --guitar - --midi -", 2, "--midi and --guitar cannot both"),
    ],
)
def test_files_and_settings_that_do_not_go_together_name_the_mend(run, words, status, said):
    os.mkfifo("fifo")
    ending, _, complaints = run(f"render {words} out.wav")
    assert (ending, complaints.count("\n"), Path("out.wav").exists()) == (status, 1, status == 0)
    assert said in complaints
