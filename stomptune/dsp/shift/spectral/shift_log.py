"""The shift that belongs to each hop of the recent input, for a shifter that plays it much later."""

import math
from typing import Annotated

from stomptune.dsp.blocks.history import History
from stomptune.dsp.jit.compiled import Doubles, inlined, kernel

_HOPS = 128
_FASTEST_SEMITONES_PER_SECOND = 2400.0  # an octave takes 5 ms; any quicker is heard as a click


class ShiftLog:
    """Each ring is indexed by `slot`, and describes the start of a hop."""

    settled_hop: int  # `ratios` and `positions` reach this far, and no longer change
    settled_semitones: float
    semitones: Annotated[Doubles, _HOPS]
    ratios: Annotated[Doubles, _HOPS]
    positions: Annotated[Doubles, _HOPS]  # the integral of the ratio, in samples


@inlined
def slot(hop: int) -> int:
    return hop & (_HOPS - 1)


@kernel
def start_log(log: ShiftLog, settled_hop: int, shift_semitones: float) -> None:
    log.settled_hop, log.settled_semitones = settled_hop, shift_semitones
    for index in range(_HOPS):
        log.semitones[index], log.ratios[index], log.positions[index] = shift_semitones, 1.0, 0.0
    log.ratios[slot(settled_hop)] = math.exp2(shift_semitones / 12)


@inlined
def log_shift(log: ShiftLog, history: History, shift_semitones: float, age_samples: float) -> None:
    """The shift was worked out for sound of this age. It stands for newer sound until that has its own."""
    newest = history.count // history.hop_samples
    for hop in range(newest - round(age_samples / history.hop_samples), newest + 1):
        log.semitones[slot(hop)] = shift_semitones


@kernel
def settle(log: ShiftLog, history: History, last_hop: int) -> None:
    most = _FASTEST_SEMITONES_PER_SECOND * history.hop_samples / history.rate_hz
    for hop in range(log.settled_hop + 1, last_hop + 1):
        here, before = slot(hop), slot(hop - 1)
        log.settled_semitones += min(max(log.semitones[here] - log.settled_semitones, -most), most)
        log.ratios[here] = math.exp2(log.settled_semitones / 12)
        log.positions[here] = log.positions[before] + history.hop_samples * (log.ratios[before] + log.ratios[here]) / 2
    log.settled_hop = last_hop
