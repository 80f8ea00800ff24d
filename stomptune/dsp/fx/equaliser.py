"""The low cut and three bands of EQ, and the shelf that the de-esser moves."""

import numpy as np

from stomptune.dsp.blocks.filter_chain import (
    FILTERS,
    HIGH_SHELF,
    LOW_CUT,
    LOW_SHELF,
    PEAK,
    FilterChain,
    begin_filter_hop,
    tune_filter,
)
from stomptune.dsp.blocks.history import History
from stomptune.dsp.blocks.ramps import glide, knob_step
from stomptune.dsp.jit.compiled import kernel
from stomptune.dsp.jit.lanes import splat, store
from stomptune.dsp.patch import EffectsPatch

_LOW_CUT, _ESS = 0, 4
_SHAPES = np.array([LOW_CUT, LOW_SHELF, PEAK, HIGH_SHELF, HIGH_SHELF])
_CORNERS_HZ = np.array([0.0, 250.0, 3000.0, 7000.0, 3200.0])


class Equaliser:
    is_working: bool  # if not, it would pass the sound unchanged
    low_cut_hz: float
    filters: FilterChain


@kernel
def plan_equaliser(equaliser: Equaliser, effects: EffectsPatch, history: History, ess_db: float) -> None:
    filters, step = equaliser.filters, knob_step(history.count, history.hop_samples / history.rate_hz)
    if not equaliser.is_working:
        store(filters.band, 0, splat(0.0))
        store(filters.low, 0, splat(0.0))
    if effects.low_cut_hz > 0:
        is_starting = filters.amounts[_LOW_CUT] == 0
        equaliser.low_cut_hz = glide(equaliser.low_cut_hz, effects.low_cut_hz, 1.0 if is_starting else step)
    goals = 1.0 * (effects.low_cut_hz > 0), effects.bass_db, effects.presence_db, effects.air_db, ess_db
    begin_filter_hop(filters)
    equaliser.is_working = False
    for index in range(FILTERS):
        cycles = (equaliser.low_cut_hz if index == _LOW_CUT else _CORNERS_HZ[index]) / history.rate_hz
        amount = glide(filters.amounts[index], goals[index], 1.0 if index == _ESS else step)
        equaliser.is_working |= amount != 0 or filters.amounts[index] != 0
        if amount != filters.amounts[index] or cycles != filters.cycles[index]:
            tune_filter(filters, index, _SHAPES[index], cycles, amount)
