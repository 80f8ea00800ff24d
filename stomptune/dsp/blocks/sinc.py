"""Reading the sound between its samples, through a 16-tap windowed sinc."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, Lanes, load, splat, total

REACH_SAMPLES = LANES // 2  # a read needs this many samples after its position
_PHASE_BITS = 7
_PHASES = 1 << _PHASE_BITS
_FRACTION_BITS = 32  # of a position in fixed point
_KAISER_BETA = 10.0
_DULL_KAISER_BETA = 4.0
_DISTANCES = np.arange(LANES) - REACH_SAMPLES + np.arange(_PHASES + 1)[:, None] / _PHASES


class Sinc:
    taps: Annotated[Floats, _PHASES * LANES]  # row n is for a delay of n / _PHASES of a sample
    tap_steps: Annotated[Floats, _PHASES * LANES]  # from each row to the next


def set_up_sinc(sinc: Sinc) -> None:
    taps = np.sinc(_DISTANCES) * np.i0(_KAISER_BETA * np.sqrt(1 - (_DISTANCES / REACH_SAMPLES) ** 2))
    taps[[0, -1]] = _DISTANCES[[0, -1]] == 0  # a whole delay returns the very sample
    _fill(sinc, taps)


def set_up_dull_sinc(sinc: Sinc, cutoff_cycles_per_sample: float) -> None:
    """A read that also takes out the treble."""
    window = np.i0(_DULL_KAISER_BETA * np.sqrt(1 - (_DISTANCES / REACH_SAMPLES) ** 2)) - 1
    taps = np.sinc(min(2 * cutoff_cycles_per_sample, 0.8) * _DISTANCES) * window
    _fill(sinc, taps)


def _fill(sinc: Sinc, taps: NDArray[np.float64]) -> None:
    taps = taps / taps.sum(axis=1, keepdims=True)
    sinc.taps[:] = taps[:-1].ravel()
    sinc.tap_steps[:] = np.diff(taps, axis=0).ravel()


@inlined
def taps_for(sinc: Sinc, delay_samples: float) -> Lanes:
    """The taps for the fraction of a delay."""
    position = delay_samples * _PHASES
    whole = int(position)
    row = (whole & (_PHASES - 1)) * LANES
    return load(sinc.taps, row) + splat(position - whole) * load(sinc.tap_steps, row)


@inlined
def products_at(sinc: Sinc, sound: Floats, index: int, delay_samples: float) -> Lanes:
    """Sixteen products whose total is the sound `delay_samples` before `sound[index]`."""
    return taps_for(sinc, delay_samples) * load(sound, index - int(delay_samples) - REACH_SAMPLES)


@kernel
def read_at_speed(sinc: Sinc, sound: Floats, position: float, speed: float, out: Floats) -> None:
    """Fill `out` from `sound[position]` on. It takes the nearest row of taps, which errs by −70 dB at 1 kHz."""
    delay, step = int((0.5 / _PHASES - position) * (1 << _FRACTION_BITS)), int(speed * (1 << _FRACTION_BITS))
    for index in range(len(out)):
        taps = load(sinc.taps, (delay >> (_FRACTION_BITS - _PHASE_BITS) & (_PHASES - 1)) * LANES)
        out[index] = total(taps * load(sound, -(delay >> _FRACTION_BITS) - REACH_SAMPLES))
        delay -= step
