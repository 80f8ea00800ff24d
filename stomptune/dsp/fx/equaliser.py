"""The low cut and three bands of EQ, and the shelf that the de-esser moves. A band at 0 does no work."""

from typing import Annotated

import numpy as np

from stomptune.dsp.blocks.history import History
from stomptune.dsp.blocks.ramps import glide, knob_step
from stomptune.dsp.blocks.state_variable import HIGH_SHELF, LOW_CUT, LOW_SHELF, PEAK, StateVariable, retune, run_filter
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.patch import EffectsPatch

_BANDS = 5
_LOW_CUT, _ESS = 0, 4
_SHAPES = np.array([LOW_CUT, LOW_SHELF, PEAK, HIGH_SHELF, HIGH_SHELF])
_CORNERS_HZ = np.array([0.0, 250.0, 3000.0, 7000.0, 3200.0])


class Equaliser:
    low_cut_hz: float
    bands: Annotated[list[StateVariable], _BANDS]


@kernel
def plan_equaliser(equaliser: Equaliser, effects: EffectsPatch, history: History, ess_db: float) -> bool:
    step, has_work = knob_step(history.count, history.hop_samples / history.rate_hz), False
    if effects.low_cut_hz > 0:
        is_starting = equaliser.bands[_LOW_CUT].amount == 0
        equaliser.low_cut_hz = glide(equaliser.low_cut_hz, effects.low_cut_hz, 1.0 if is_starting else step)
    goals = 1.0 * (effects.low_cut_hz > 0), effects.bass_db, effects.presence_db, effects.air_db, ess_db
    for index in range(_BANDS):
        band, corner_hz = equaliser.bands[index], equaliser.low_cut_hz if index == _LOW_CUT else _CORNERS_HZ[index]
        amount = glide(band.amount, goals[index], 1.0 if index == _ESS else step)
        has_work |= retune(band, _SHAPES[index], corner_hz / history.rate_hz, amount)
    return has_work


@inlined
def equalise(equaliser: Equaliser, history: History, left: Floats, right: Floats, first: int, end: int) -> None:
    for index in range(_BANDS):
        if equaliser.bands[index].is_working:
            run_filter(equaliser.bands[index], left, right, first, end, history.hop_samples)
