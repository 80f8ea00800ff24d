"""Rasp makes every second or third cycle louder, so a longer period fits perfectly although the note has not moved.

A true leap down brings a fundamental of its own. Rasp brings only a weak side band of the note's.
"""

import math

from stomptune.dsp.blocks.history import History, coarse_ring_end
from stomptune.dsp.detect.tracker import Tracker
from stomptune.dsp.jit.compiled import inlined, kernel

_MOST_MISMATCH = 0.25  # rasp leaves the note's own period a fair fit
_AMPLITUDE_RATIO = 0.27  # a side band has half the depth of the modulation
_DEEPER_AMPLITUDE_RATIO = 0.12  # a third of the pitch is not even a side band
_LASTING_SECONDS = 0.06  # so that it carries over a step to the next note
_SMOOTHING = 0.15  # a reading, since breath shakes a single one


class Rasp:
    until_count: float
    lower_power: float
    own_power: float


@inlined
def is_rasp(rasp: Rasp, history: History, longer_samples: float, note: Tracker, was_clear: bool) -> bool:
    """`note` tracks the shorter period. It must have been clear, or it might be a formant."""
    is_lasting = history.count < rasp.until_count
    if note.mismatch > _MOST_MISMATCH or not (was_clear or is_lasting):
        return False
    cycles, step = round(longer_samples / note.period_samples), _SMOOTHING if is_lasting else 1.0
    rasp.lower_power += step * (_line_power(history, longer_samples, 1) - rasp.lower_power)
    rasp.own_power += step * (_line_power(history, longer_samples, cycles) - rasp.own_power)
    if rasp.lower_power > (_AMPLITUDE_RATIO if cycles == 2 else _DEEPER_AMPLITUDE_RATIO) ** 2 * rasp.own_power:
        return False
    rasp.until_count = history.count + _LASTING_SECONDS * history.rate_hz
    return True


@kernel
def _line_power(history: History, period_samples: float, harmonic: int) -> float:
    """Of one harmonic over the last two periods, by Goertzel's recurrence on the decimated sound."""
    period = period_samples / history.decimation
    twice_cosine, last, before_last = 2 * math.cos(math.tau * harmonic / period), 0.0, 0.0
    end = coarse_ring_end(history)
    for index in range(end - round(2 * period), end):
        last, before_last = history.coarse[index] + twice_cosine * last - before_last, last
    return last * last + before_last * before_last - twice_cosine * last * before_last
