import numpy as np
import pytest

from stomptune.appliance.engine_loader import load_engine, prepare_cache
from stomptune.dsp.resampler import DELAY_FRAMES, Resampler
from testkit.allocations.counting import c_allocations_during, counting_process
from testkit.system_tools import needs

RATE_HZ = 44100


def through(resampler, blocks, stretch):
    return np.hstack([resampler.out[:, : resampler.process(block, stretch)].copy() for block in blocks])


def in_blocks(sound, frames):
    return [np.ascontiguousarray(block, np.float32) for block in np.split(sound, sound.shape[1] // frames, axis=1)]


@pytest.mark.parametrize("frames", [16, 64, 100])
def test_with_no_stretch_it_takes_over_without_a_seam(frames):
    sound = np.random.default_rng(0).uniform(-1, 1, (2, 1600)).astype(np.float32)
    first, *others = in_blocks(sound, frames)
    resampler = Resampler(RATE_HZ, 2, frames, frames + 2)
    resampler.take_over(first)
    assert np.array_equal(np.hstack([first, through(resampler, others, 0.0)]), sound[:, :-DELAY_FRAMES])
    assert DELAY_FRAMES + 1 <= 0.0004 * RATE_HZ


@pytest.mark.parametrize(("frames", "stretch"), [(64, 200e-6), (64, -200e-6), (8192, 3000e-6)])
@pytest.mark.parametrize("hertz", [110, 10000])
def test_a_stretched_tone_is_the_true_one_within_90_db(frames, stretch, hertz):
    turn = 2 * np.pi * hertz / RATE_HZ
    resampler = Resampler(RATE_HZ, 1, frames, frames + 2 + frames // 256)
    resampler.restart(stretch)
    (out,) = through(resampler, in_blocks(np.sin(turn * np.arange(16384))[None], frames), stretch)
    assert len(out) == pytest.approx(16384 * (1 + stretch), abs=1.5)
    error = out - np.sin(turn * (np.arange(len(out)) / (1 + stretch) - DELAY_FRAMES))
    assert 20 * np.log10(error[32:].std() / out.std()) < -90


def test_loading_the_engine_puts_it_in_the_cache(monkeypatch):
    made = []
    monkeypatch.setattr("stomptune.dsp.resampler.Resampler", lambda *sizes: made.append(Resampler(*sizes)))
    load_engine(RATE_HZ)
    assert made and list(prepare_cache().glob("*/resampler._resample-*.nbc"))


def c_allocations_in_resampling():
    load_engine(RATE_HZ)
    resampler, block = Resampler(RATE_HZ, 2, 64, 66), np.ones((2, 64), np.float32)

    def play():
        resampler.take_over(block)
        for _ in range(1000):
            resampler.process(block, 200e-6)

    play()
    return c_allocations_during(play)


@needs("gcc", "gcc")
def test_it_takes_nothing_from_cs_allocator(tmp_path):
    prepare_cache()
    with counting_process(tmp_path) as process:
        assert process.submit(c_allocations_in_resampling).result() == 0
