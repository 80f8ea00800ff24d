"""The level that the guard judges: RMS above 200 Hz, where a voice stands clear of the bass and the kick drum."""

import math
from typing import Annotated

from stomptune.dsp.blocks.history import History, coarse_ring_end
from stomptune.dsp.blocks.low_cut import LowCut, cut_lows, tune_low_cut
from stomptune.dsp.jit.compiled import Floats, inlined

SILENCE_DB = -100.0
_SILENT_ENERGY = 10 ** (SILENCE_DB / 10)
_LOUDEST_ENERGY = 4.0  # a broken sample must not deafen the guard
_LOWEST_HZ = 200.0
_SMOOTHING_SECONDS = 0.008
_MOST_COARSE_SAMPLES = 16  # in one hop


class VoiceLevel:
    energy: float
    low_cut: LowCut
    filtered: Annotated[Floats, _MOST_COARSE_SAMPLES]


@inlined
def follow_level(level: VoiceLevel, history: History) -> None:
    """Take in the newest hop."""
    if level.energy == 0:
        tune_low_cut(level.low_cut, _LOWEST_HZ * history.decimation / history.rate_hz)
    count, end = history.hop_samples // history.decimation, coarse_ring_end(history)
    cut_lows(level.low_cut, history.coarse[end - count : end], level.filtered)
    squares = 0.0
    for index in range(count):
        squares += level.filtered[index] * level.filtered[index]
    step = history.hop_samples / (history.rate_hz * _SMOOTHING_SECONDS)
    level.energy += step * (min(squares / count, _LOUDEST_ENERGY) + _SILENT_ENERGY - level.energy)


@inlined
def decibels(energy: float) -> float:
    return 10 * math.log10(energy)
