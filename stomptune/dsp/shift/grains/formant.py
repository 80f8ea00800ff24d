"""What it takes to play a grain faster or slower, which moves its formants and leaves the pitch to the spacing."""

import math
from typing import Annotated

import numpy as np

from stomptune.dsp.blocks.history import LONGEST_HOP_SAMPLES
from stomptune.dsp.blocks.sinc import REACH_SAMPLES
from stomptune.dsp.jit.compiled import Floats, inlined
from stomptune.dsp.jit.lanes import LANES, Lanes, load

_FURTHEST_SEMITONES = 6.0
_FASTEST_SPEED = 2 ** (_FURTHEST_SEMITONES / 12)
_LOWPASS_COUNT = 16  # for speeds from 1 to the fastest
_LOWPASS_MARGIN_CYCLES = 0.08  # a sample; so short a filter needs this much room under what would alias
_KAISER_BETA = 4.5


class Formant:
    lowpasses: Annotated[Floats, _LOWPASS_COUNT * LANES]
    filtered: Annotated[Floats, 2 * LONGEST_HOP_SAMPLES]  # the input that one grain reads in one hop
    resampled: Annotated[Floats, LONGEST_HOP_SAMPLES]


def set_up_formant(formant: Formant) -> None:
    distances = np.arange(LANES) - REACH_SAMPLES
    cutoffs_cycles = 0.5 / np.linspace(1, _FASTEST_SPEED, _LOWPASS_COUNT)[:, None] - _LOWPASS_MARGIN_CYCLES
    taps = np.sinc(2 * cutoffs_cycles * distances) * np.kaiser(LANES + 1, _KAISER_BETA)[:-1]
    taps[:, 0] = 0  # it has no twin on the other side
    formant.lowpasses[:] = (taps / taps.sum(axis=1, keepdims=True)).ravel()


@inlined
def speed_for(semitones: float) -> float:
    """The buffers are sized for this range."""
    return 1.0 if semitones == 0 else math.exp2(min(max(semitones, -_FURTHEST_SEMITONES), _FURTHEST_SEMITONES) / 12)


@inlined
def lowpass_for(formant: Formant, speed: float) -> Lanes:
    """Taps that take out what would alias at this speed."""
    row = round((speed - 1) / (_FASTEST_SPEED - 1) * (_LOWPASS_COUNT - 1))
    return load(formant.lowpasses, max(row, 0) * LANES)
