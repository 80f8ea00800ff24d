"""A two-pole state-variable filter for two channels, with trapezoidal integration, so that it can move as it runs.

Its output is a mix of the input, the band-pass and the low-pass, and that mix is ramped across each hop.
"""

import math
from typing import Annotated

from stomptune.dsp.jit.compiled import Doubles, Floats, inlined, kernel

LOW_CUT, LOW_SHELF, PEAK, HIGH_SHELF = range(4)
_PEAK_DAMPING = 1.1  # 1 / Q
_HIGHEST_CYCLES = 0.45  # a sample
_INAUDIBLE = 1e-15  # flushed to zero, because denormal numbers are slow


class StateVariable:
    is_working: bool  # if not, it would pass the sound unchanged
    amount: float
    cycles: float
    step: float  # the integrators' gain
    scale: float
    mix_before: Annotated[Doubles, 3]  # what is added of each to the input
    mix: Annotated[Doubles, 3]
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
        band.mix_before[index] = band.mix[index]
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
    band.step, band.scale = step, 1 / (1 + step * (step + damping))
    band.mix[0], band.mix[1], band.mix[2] = mix


@kernel
def run_filter(band: StateVariable, left: Floats, right: Floats, first: int, end: int, hop_samples: int) -> None:
    """In place, on these samples of the hop. The two channels share a loop, since each mostly waits on itself."""
    own, cross = band.scale, band.scale * band.step
    low_gain, before, after = cross * band.step, band.mix_before, band.mix
    band_l, low_l, band_r, low_r = band.memory[0], band.memory[1], band.memory[2], band.memory[3]
    whole, whole_slope = 1 + before[0], (after[0] - before[0]) / hop_samples
    middle, middle_slope = before[1], (after[1] - before[1]) / hop_samples
    lows, lows_slope = before[2], (after[2] - before[2]) / hop_samples
    for index in range(first, end):
        place = index + 1.0
        gains = whole + place * whole_slope, middle + place * middle_slope, lows + place * lows_slope
        left[index], band_l, low_l = _tick(left[index], band_l, low_l, (own, cross, low_gain), gains)
        right[index], band_r, low_r = _tick(right[index], band_r, low_r, (own, cross, low_gain), gains)
    band.memory[0], band.memory[1], band.memory[2], band.memory[3] = band_l, low_l, band_r, low_r


@inlined
def _tick(
    sample: float, band: float, low: float, terms: tuple[float, float, float], gains: tuple[float, float, float]
) -> tuple[float, float, float]:
    high = sample - low
    band_pass, low_pass = terms[0] * band + terms[1] * high, low + terms[1] * band + terms[2] * high
    return gains[0] * sample + gains[1] * band_pass + gains[2] * low_pass, 2 * band_pass - band, 2 * low_pass - low
