"""What the gate, the compressor and the de-esser listen to: the input, less what the low cut will take away."""

import math
from typing import Annotated

from stomptune.dsp.blocks.history import LONGEST_HOP_SAMPLES, History, ring_end
from stomptune.dsp.blocks.one_pole import OnePole, high_passed, set_pole
from stomptune.dsp.jit.compiled import Floats, kernel
from stomptune.dsp.jit.lanes import LANES, load, store
from stomptune.dsp.patch import EffectsPatch

_CORNER_SHARE = 0.85  # two gentle poles here are about as far down as the low cut, two octaves under its corner


class SideChain:
    low_cut_hz: float
    low_cuts: Annotated[list[OnePole], 2]
    hop: Annotated[Floats, LONGEST_HOP_SAMPLES]


@kernel
def render_side_chain(side: SideChain, effects: EffectsPatch, history: History) -> None:
    """The lead is at least a hop behind the input, so what is measured in `hop` is seen coming."""
    if effects.low_cut_hz != side.low_cut_hz:
        side.low_cut_hz = effects.low_cut_hz
        for stage in range(2):
            set_pole(side.low_cuts[stage], math.exp(-2 * math.pi * _CORNER_SHARE * side.low_cut_hz / history.rate_hz))
    for first in range(0, history.hop_samples, LANES):
        sound = load(history.sound, ring_end(history) - history.hop_samples + first)
        if side.low_cut_hz > 0:
            sound = high_passed(side.low_cuts[1], high_passed(side.low_cuts[0], sound))
        store(side.hop, first, sound)
