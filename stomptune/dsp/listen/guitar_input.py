"""The second input: its recent past at a low rate, its strums, and its way to an output of its own."""

from typing import Annotated

import numpy as np

from stomptune.dsp.blocks.history import History, decimated, usable
from stomptune.dsp.blocks.ramps import eased, slew
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, load, splat, total

COARSE_SAMPLES = 2048
_RING_SAMPLES = 256  # a hop and the decimator's taps, at the highest rate
_STRUM_RISE = 1.5  # in the treble's energy
_STRUM_SECONDS = 0.03  # a rise sooner than this is another string of the same strum
_PEAK_SECONDS = 0.05
_PASSING_SECONDS = 0.02


class GuitarInput:
    """Each ring is stored twice in a row, as in `History`."""

    passed_share: float
    coarse_count: int
    treble_energy: float  # since the last look for a strum
    recent_treble_energy: float
    strum_seconds: float  # since the last one began
    sound: Annotated[Floats, 2 * _RING_SAMPLES]
    coarse: Annotated[Floats, 2 * COARSE_SAMPLES]


@inlined
def append_guitar(guitar: GuitarInput, history: History, block: Floats, start: int, count: int) -> None:
    """Call it before the voice's samples are appended. An empty block is silence."""
    first = history.count & (_RING_SAMPLES - 1)
    for index in range(count):
        sample = usable(block[start + index]) if len(block) else np.float32(0)
        guitar.sound[first + index] = guitar.sound[first + _RING_SAMPLES + index] = sample


@inlined
def finish_guitar_hop(guitar: GuitarInput, history: History) -> None:
    end = ((history.count - 1) & (_RING_SAMPLES - 1)) + 1 + _RING_SAMPLES
    squares = splat(0.0)
    for index in range(end - history.hop_samples, end, LANES):
        step = load(guitar.sound, index) - load(guitar.sound, index - max(1, history.decimation // 2))
        squares = squares + step * step
    guitar.treble_energy += total(squares)
    for newest in range(end - history.hop_samples + history.decimation, end + 1, history.decimation):
        slot = guitar.coarse_count & (COARSE_SAMPLES - 1)
        guitar.coarse[slot] = guitar.coarse[slot + COARSE_SAMPLES] = decimated(history, guitar.sound, newest)
        guitar.coarse_count += 1


@inlined
def coarse_end(guitar: GuitarInput) -> int:
    return ((guitar.coarse_count - 1) & (COARSE_SAMPLES - 1)) + 1 + COARSE_SAMPLES


@inlined
def look_for_strum(guitar: GuitarInput, seconds: float) -> None:
    """`seconds` have passed since the last look."""
    is_rising = guitar.treble_energy > _STRUM_RISE * guitar.recent_treble_energy
    guitar.strum_seconds = seconds + (
        0.0 if is_rising and guitar.strum_seconds > _STRUM_SECONDS else guitar.strum_seconds
    )
    fallen = guitar.recent_treble_energy * (1 - seconds / _PEAK_SECONDS)
    guitar.recent_treble_energy, guitar.treble_energy = max(guitar.treble_energy, fallen, 1e-20), 0.0


@kernel
def pass_guitar(
    guitar: GuitarInput, history: History, is_wanted: bool, block: Floats, left: Floats, right: Floats
) -> None:
    """Fade to the guitar alone on the right, and all else on the left."""
    step = 1 / (_PASSING_SECONDS * history.rate_hz)
    for index in range(len(right)):
        guitar.passed_share = slew(guitar.passed_share, 1.0 if is_wanted else 0.0, step)
        share, sample = eased(guitar.passed_share), float(usable(block[index])) if len(block) else 0.0
        left[index] += share * (right[index] - left[index]) / 2
        right[index] = share * min(max(sample, -1.0), 1.0) + (1 - share) * right[index]
