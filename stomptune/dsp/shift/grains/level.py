"""The gain that makes replayed grains as loud as the singer.

Overlapping grains add or cancel, by up to 30 dB, as the new harmonics fall on or between the vowel's formants.
"""

import math
from typing import Annotated

from stomptune.dsp.blocks.hanning import hanning_at
from stomptune.dsp.blocks.history import LONGEST_PERIOD_SAMPLES, History, ring_end
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, lane_numbers, larger, largest, load, magnitude, splat, store, total


class Scratch:
    grain_samples: int
    window: Annotated[Floats, 2 * LONGEST_PERIOD_SAMPLES + 2 * LANES]
    grain: Annotated[Floats, 2 * LONGEST_PERIOD_SAMPLES + 2 * LANES]


@kernel
def measure_grain(
    scratch: Scratch, history: History, age_samples: float, half_samples: float, spacing: int
) -> tuple[float, float]:
    """(gain, offset) for the grain centred `age_samples` ago, and whole by now, if replayed every `spacing` samples.

    The offset is its mean. Left in, it would pile up as DC, or pulse at the new pitch.
    """
    oldest_age, count = int(age_samples + half_samples), int(2 * half_samples)
    sound, window, grain = history.sound[ring_end(history) - oldest_age :], scratch.window, scratch.grain
    distance, step = (age_samples - oldest_age) / half_samples, 1 / half_samples
    sums = weights = squares = splat(0.0)
    for index in range(0, count, LANES):
        weight = hanning_at(splat(distance + index * step) + splat(step) * lane_numbers())
        store(window, index, weight)
        sums, weights = sums + weight * load(sound, index), weights + weight
    offset = total(sums) / total(weights)
    energies = splat(0.0)
    for index in range(0, count, LANES):
        centred = load(sound, index) - splat(offset)
        windowed = load(window, index) * centred
        store(grain, index, windowed)
        squares, energies = squares + windowed * centred, energies + windowed * windowed
    store(grain, count, splat(0.0))
    scratch.grain_samples = count
    replayed_energy = float(total(energies))
    for lag in range(spacing, count, spacing):
        replayed_energy += 2 * _overlap(grain, count, lag)
    return math.sqrt((total(squares) / half_samples + 1e-20) / (abs(replayed_energy) / spacing + 1e-20)), offset


@kernel
def replayed_peak(scratch: Scratch, spacing: int) -> float:
    """The peak of the grain that was measured last, if replayed every `spacing` samples with no gain."""
    peaks = splat(0.0)
    for first in range(0, min(spacing, scratch.grain_samples), LANES):
        sums = splat(0.0)
        for index in range(first, scratch.grain_samples, spacing):
            sums = sums + load(scratch.grain, index)
        peaks = larger(peaks, magnitude(sums))
    return float(largest(peaks))


@inlined
def _overlap(grain: Floats, count: int, lag: int) -> float:
    products = splat(0.0)
    for index in range(lag, count, LANES):
        products = products + load(grain, index) * load(grain, index - lag)
    return float(total(products))
