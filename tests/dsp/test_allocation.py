"""After the warm-up, no block allocates. Before it, rocket-fft does: it makes a plan for each size that it meets."""

import functools
import sys
import tracemalloc

import numba
import numpy as np
import pytest

from stomptune.appliance.engine_loader import load_engine
from stomptune.dsp.jit.compiled import entry_point
from stomptune.dsp.methods import DETECTORS, SHIFTERS
from testkit.allocations.counting import c_allocations_during, counting_process
from testkit.keys import holding
from testkit.system_tools import needs
from testkit.vowels import RATE, held, noise, patch_of, sing

BLOCK_FRAMES = 64
FOUR_VOICES = {"harmony": "on", "voice1": "+3rd", "voice2": "+5th", "voice3": "-8ve", "voice4": "+8ve"}
SCENES = {
    **{name: {"detector": name} for name in DETECTORS.names},
    **{name: {"shifter": name} for name in SHIFTERS.names},
    "voices": FOUR_VOICES | {"voice1_pan": -70, "voice2_delay_ms": 30},
    "far key": {"keyboard": holding(64)},
    "voices on keys": {"keyboard": holding(60, 64, 67), "harmony": "on", "midi_mode": "harmony"},
    "vibrato": {"vibrato_cents": 30, "vibrato_delay_ms": 0},
    "natural": {"targeting": "centre", "vibrato_keep": 50, "humanize": 50, "capture_cents": 40},
    "effects": {"compress": 50, "de_ess": 50, "gate_db": -50, "bass_db": 3, "echo_db": -6, "reverb_db": -6},
    "voice effects": {"double_db": -3, "formant_st": 2, "transpose_st": -3},
    "following": {"follow": "voice"},
    "bypass": {"amount": 0},
}
needs_gcc = needs("gcc", "gcc")


@functools.cache
def warm_engine(rate_hz):
    engine = load_engine(rate_hz)
    engine.warm_up()
    return engine


@functools.cache
def phrase_in_blocks(rate_hz):
    notes = [sing(held(note, 0.2, rate_hz), rate=rate_hz) for note in (57.3, 43.4, 76.6)]
    sound = np.concatenate([*notes, noise(0.1, -30, rate=rate_hz), np.zeros(rate_hz // 10, np.float32)])
    return list(sound[: len(sound) // BLOCK_FRAMES * BLOCK_FRAMES].reshape(-1, BLOCK_FRAMES))


def player_of(scene, engine):
    """A function that changes to the scene, and plays a phrase in mono and then in stereo."""
    patch, blocks = patch_of(**SCENES[scene]), phrase_in_blocks(engine.rate_hz)
    left, right = np.zeros((2, BLOCK_FRAMES), np.float32)

    def play():
        engine.set_patch(patch)
        for block in blocks:
            engine.process(block, left)
        for block in blocks:
            engine.process(block, left, right)

    return play


def c_allocations_in(scene, rate_hz, get_engine=warm_engine):
    return c_allocations_during(player_of(scene, get_engine(rate_hz)))


@pytest.fixture(scope="module")
def counted(tmp_path_factory):
    with counting_process(tmp_path_factory.mktemp("counter")) as process:
        yield lambda *arguments: process.submit(c_allocations_in, *arguments).result()


@needs_gcc
@pytest.mark.parametrize("rate_hz", [44100, 48000, 96000])
def test_blocks_take_nothing_from_cs_allocator(counted, rate_hz):
    assert {scene: counted(scene, rate_hz) for scene in SCENES} == dict.fromkeys(SCENES, 0)


@needs_gcc
def test_with_no_warm_up_the_first_transforms_allocate(counted):
    """This also shows that the counter sees into rocket-fft. The rate's sizes are ones that no other test has met."""
    assert counted("vocoder", 8000, load_engine) > 0
    assert counted("vocoder", 8000, load_engine) == 0


def traced_peak_bytes(play):
    tracemalloc.start()
    play()
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak_bytes


@pytest.mark.parametrize("scene", SCENES)
def test_blocks_take_no_array_from_pythons_allocator(scene):
    """The call's own few small objects come from Python's pools, and go back at once."""
    play = player_of(scene, warm_engine(RATE))
    peak_bytes = min(traced_peak_bytes(play) for _ in range(3))  # another thread may allocate in one try
    assert peak_bytes < sys.getsizeof(np.empty(BLOCK_FRAMES, np.float32))


def make_an_array():
    return np.zeros(4).sum()


def test_code_that_allocates_does_not_compile():
    assert numba.njit(make_an_array)() == 0
    with pytest.raises(numba.TypingError):
        entry_point(make_an_array)()
