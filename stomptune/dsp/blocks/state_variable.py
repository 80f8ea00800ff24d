"""A two-pole state-variable filter for two channels, with trapezoidal integration, so that it can move as it runs.

Its output is a mix of the input, the band-pass and the low-pass, which is ramped across each hop. The equations are
multiplied out, so that a sample waits on the last for only two operations.
"""

import math
from typing import Annotated

import numpy as np

from stomptune.dsp.jit.compiled import Doubles, Floats, inlined, kernel

Three = tuple[float, float, float]

LOW_CUT, LOW_SHELF, PEAK, HIGH_SHELF = range(4)
_PEAK_DAMPING = 1.1  # 1 / Q
_HIGHEST_CYCLES = 0.45  # a sample
_INAUDIBLE = 1e-15  # flushed to zero, because denormal numbers are slow


class StateVariable:
    is_working: bool  # if not, it would pass the sound unchanged
    amount: float
    cycles: float
    next_band: Annotated[Doubles, 3]  # each row has the weights of the input and the two integrators
    next_low: Annotated[Doubles, 3]
    added_before: Annotated[Doubles, 3]  # to the input, to make the output
    added: Annotated[Doubles, 3]
    memory: Annotated[Doubles, 4]  # band and low, for each channel


@inlined
def retune(band: StateVariable, shape: int, cycles_per_sample: float, amount: float) -> bool:
    """Once a hop. `amount` is a gain in dB, or for a low cut its share. Returns whether the next hop has work."""
    band.is_working = amount != 0 or band.amount != 0
    if band.is_working:
        _retune(band, shape, cycles_per_sample, amount)
    return band.is_working


@kernel
def _retune(band: StateVariable, shape: int, cycles_per_sample: float, amount: float) -> None:
    for index in range(4):
        band.memory[index] *= band.amount != 0 and abs(band.memory[index]) > _INAUDIBLE
    for index in range(3):
        band.added_before[index] = band.added[index]
    if amount == band.amount and cycles_per_sample == band.cycles:
        return
    band.amount, band.cycles = amount, cycles_per_sample
    step, damping = math.tan(math.pi * min(cycles_per_sample, _HIGHEST_CYCLES)), math.sqrt(2)
    root = math.exp(amount * math.log(10) / 40)  # of the gain
    if shape == LOW_CUT:
        mix = 0.0, -damping * amount, -amount
    elif shape == LOW_SHELF:
        step, mix = step / math.sqrt(root), (0.0, damping * (root - 1), root * root - 1)
    elif shape == PEAK:
        damping = _PEAK_DAMPING / root
        mix = 0.0, damping * (root * root - 1), 0.0
    else:
        step, mix = step * math.sqrt(root), (root * root - 1, damping * (1 - root) * root, 1 - root * root)
    own = 1 / (1 + step * (step + damping))
    cross, through = own * step, own * step * step
    band.next_band[0], band.next_band[1], band.next_band[2] = 2 * cross, 2 * own - 1, -2 * cross
    band.next_low[0], band.next_low[1], band.next_low[2] = 2 * through, 2 * cross, 1 - 2 * through
    band.added[0] = mix[0] + mix[1] * cross + mix[2] * through
    band.added[1] = mix[1] * own + mix[2] * cross
    band.added[2] = mix[2] * (1 - through) - mix[1] * cross


@kernel
def run_filter(band: StateVariable, left: Floats, right: Floats, first: int, hop_samples: int) -> None:
    """In place, from sample `first` of the hop on. The channels share a loop, since each mostly waits on itself."""
    to_band, to_low, before, after = (
        _row(band.next_band),
        _row(band.next_low),
        _row(band.added_before),
        _row(band.added),
    )
    slopes = (
        (after[0] - before[0]) / hop_samples,
        (after[1] - before[1]) / hop_samples,
        (after[2] - before[2]) / hop_samples,
    )
    band_l, low_l, band_r, low_r = band.memory[0], band.memory[1], band.memory[2], band.memory[3]
    to_out, is_moving = (1 + after[0], after[1], after[2]), before != after
    for index in range(len(left)):
        if is_moving:
            place = first + index + 1.0
            to_out = 1 + before[0] + place * slopes[0], before[1] + place * slopes[1], before[2] + place * slopes[2]
        now_l, now_r = (np.float64(left[index]), band_l, low_l), (np.float64(right[index]), band_r, low_r)
        left[index], band_l, low_l = _weighed(to_out, now_l), _weighed(to_band, now_l), _weighed(to_low, now_l)
        right[index], band_r, low_r = _weighed(to_out, now_r), _weighed(to_band, now_r), _weighed(to_low, now_r)
    band.memory[0], band.memory[1], band.memory[2], band.memory[3] = band_l, low_l, band_r, low_r


@inlined
def _row(weights: Doubles) -> Three:
    return weights[0], weights[1], weights[2]


@inlined
def _weighed(weights: Three, values: Three) -> float:
    return weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2]
