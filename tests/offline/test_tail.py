"""`render --tail`."""

import numpy as np
import pytest
import soundfile

from stomptune.cli.main import main
from stomptune.offline import tail
from testkit.command_line import tone

RATE = 16000


@pytest.fixture
def render(tmp_path):
    def render(*words, **texts):
        soundfile.write(tmp_path / "in.wav", tone(220, 0.3, RATE), RATE, subtype="FLOAT")
        sets = [f"--set={name}={text}" for name, text in texts.items()]
        assert main(["render", str(tmp_path / "in.wav"), str(tmp_path / "out.wav"), *words, *sets]) == 0
        return soundfile.read(tmp_path / "out.wav")[0]

    return render


def test_a_dry_voice_gains_next_to_nothing(render):
    assert len(render()) <= len(render("--tail")) <= 0.4 * RATE


@pytest.mark.parametrize("flags", [(), ("--stereo",)])
def test_reverb_rings_out_after_the_same_sound(render, flags):
    cut, whole = (render(*flags, *more, reverb_db="-6", reverb_seconds="1") for more in ((), ("--tail",)))
    assert len(cut) == 0.3 * RATE
    assert np.array_equal(whole[: len(cut)], cut)
    assert 1 < len(whole) / RATE < 2.5
    assert np.abs(whole[-100:]).max() < 3e-4


def test_the_gap_between_repeats_is_not_taken_for_the_end(render):
    whole = render("--tail", echo_db="-6", echo_ms="2000", echo_feedback="10")
    assert np.abs(whole[4 * RATE :]).max() > 0.005


def test_an_endless_echo_is_faded_out_with_a_warning(render, monkeypatch, capsys):
    monkeypatch.setattr(tail, "LONGEST_TAIL_SECONDS", 5)
    whole = render("--tail", echo_db="0", echo_ms="300", echo_feedback="95")
    assert len(whole) == 5.3 * RATE
    assert np.abs(whole[-20:]).max() < 1e-3
    assert "echo_feedback" in capsys.readouterr().err
