"""Measuring a hop of sound, and decibels."""

import math

from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, larger, largest, load, magnitude, splat, total

_FLOOR_ENERGY = 1e-14  # also keeps followers clear of denormal numbers


@inlined
def gain_of(level_db: float) -> float:
    return math.exp(level_db * (math.log(10) / 20))


@kernel
def peak_of(hop: Floats) -> float:
    peaks = splat(0.0)
    for first in range(0, len(hop), LANES):
        peaks = larger(peaks, magnitude(load(hop, first)))
    return float(largest(peaks))


@kernel
def mean_square(hop: Floats) -> float:
    squares = splat(0.0)
    for first in range(0, len(hop), LANES):
        squares = squares + load(hop, first) * load(hop, first)
    return total(squares) / len(hop) + _FLOOR_ENERGY
