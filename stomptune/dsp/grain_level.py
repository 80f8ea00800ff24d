"""The gain that makes replayed grains as loud as the singer.

Overlapping grains add or cancel, by up to 30 dB, as the new harmonics fall on or between the vowel's formants.
"""

import math
from typing import Annotated

from stomptune.dsp.compiled import Floats, inlined, kernel
from stomptune.dsp.hanning import Hanning, hanning_at
from stomptune.dsp.history import LONGEST_PERIOD_SAMPLES, History, present
from stomptune.dsp.lanes import LANES, load, splat, store, total


class Scratch:
    grain: Annotated[Floats, 2 * LONGEST_PERIOD_SAMPLES + 2 * LANES]


@kernel
def matching_gain(
    scratch: Scratch, history: History, hanning: Hanning, age_samples: float, half_samples: float, spacing: int
) -> float:
    """For the grain centred `age_samples` ago, which must be whole by now, replayed every `spacing` samples."""
    oldest_age = int(age_samples + half_samples)
    count = int(2 * half_samples)
    sound, grain = history.sound[present(history) - oldest_age :], scratch.grain
    distance, step = (age_samples - oldest_age) / half_samples, 1 / half_samples
    sung_energy = 0.0
    for index in range(count):
        sample = sound[index] - history.offset
        grain[index] = hanning_at(hanning, distance + index * step) * sample
        sung_energy += grain[index] * sample
    store(grain, count, splat(0.0))
    replayed_energy = _overlap(grain, count, 0)
    for lag in range(spacing, count, spacing):
        replayed_energy += 2 * _overlap(grain, count, lag)
    return math.sqrt((sung_energy / half_samples + 1e-20) / (abs(replayed_energy) / spacing + 1e-20))


@inlined
def _overlap(grain: Floats, count: int, lag: int) -> float:
    products = splat(0.0)
    for index in range(lag, count, LANES):
        products = products + load(grain, index) * load(grain, index - lag)
    return float(total(products))
