import numpy as np
import pytest
import soundfile

from stomptune.cli.main import main
from stomptune.offline.audio_reader import BLOCK_FRAMES, open_recording
from testkit.command_line import strongest_hz, tone

VOICE = tone(435, 4)
HISS = np.random.default_rng(0).normal(0, 0.001, (2, len(VOICE))).astype(np.float32)


@pytest.fixture
def take(tmp_path):
    def save(*channels):
        soundfile.write(tmp_path / "take.wav", np.column_stack(channels), 44100, subtype="FLOAT")
        return tmp_path / "take.wav"

    return save


def read(path):
    with open_recording(path) as recording:
        return np.concatenate([block.copy() for block in recording.blocks()])


def test_a_take_with_an_inverted_side_rendered_in_place_keeps_its_voice(take, capfd):
    path = take(VOICE, -VOICE)
    assert main(["render", str(path), str(path)]) == 0
    result = soundfile.read(path)[0]
    assert result.std() == pytest.approx(VOICE.std(), rel=0.05)
    assert strongest_hz(result) == pytest.approx(440, abs=0.5)
    assert "--input-channel" in capfd.readouterr().err


@pytest.mark.parametrize("gains", [(1, -1), (1, -0.5), (-0.7, 1), (0, 1, -0.9, 0)])
def test_of_channels_that_cancel_the_loudest_is_used(take, capfd, gains):
    np.testing.assert_array_equal(read(take(*(gain * VOICE for gain in gains))), VOICE)
    assert f"channel {gains.index(1) + 1}" in capfd.readouterr().err


def test_a_voice_that_comes_in_late_is_whole(take):
    late = VOICE * (np.arange(len(VOICE)) > 100_000)
    assert np.abs(read(take(late + HISS[0], -0.9 * late + HISS[1])) - late).max() < 0.01


def test_a_side_that_is_inverted_for_a_while_makes_no_click(take):
    sign = np.where(np.arange(len(VOICE)) // BLOCK_FRAMES == 1, -0.6, 0)
    result = read(take(VOICE, sign * VOICE))
    assert np.abs(np.diff(result)).max() < 1.1 * np.abs(np.diff(VOICE)).max()
    np.testing.assert_array_equal(result[-1000:], VOICE[-1000:] / 2)


@pytest.mark.parametrize("right", [VOICE, 0 * VOICE, tone(300, 4), np.roll(VOICE, 20), HISS[0]])
def test_ordinary_stereo_is_averaged_without_a_word(take, capfd, right):
    np.testing.assert_allclose(read(take(VOICE, right)), (VOICE + right) / 2, atol=1e-7)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(("choice", "hertz"), [("1", 435), ("Left", 435), ("right", 300), ("3", 200)])
def test_a_flag_picks_a_channel(take, tmp_path, capfd, choice, hertz):
    path, flag = str(take(VOICE, tone(300, 4), tone(200, 4))), ["--input-channel", choice]
    assert main(["render", path, str(tmp_path / "out.wav"), "--set", "correction=off", *flag]) == 0
    np.testing.assert_allclose(soundfile.read(tmp_path / "out.wav")[0].std(), VOICE.std(), rtol=0.01)
    assert strongest_hz(soundfile.read(tmp_path / "out.wav")[0]) == pytest.approx(hertz, abs=0.5)
    assert main(["track", path, *flag]) == 0
    assert float(capfd.readouterr().out.splitlines()[200].split(",")[1]) == pytest.approx(hertz, abs=1)


def test_a_channel_that_is_not_there_is_refused(take, capfd):
    assert main(["track", str(take(VOICE, VOICE)), "--input-channel", "3"]) == 1
    assert "no channel 3, only 2" in capfd.readouterr().err
