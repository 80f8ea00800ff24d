"""A de-esser. It goes by the treble's share of the sound, not its level, so it needs no threshold."""

from typing import Annotated

from stomptune.dsp.blocks.history import LONGEST_HOP_SAMPLES, History
from stomptune.dsp.blocks.levels import mean_square
from stomptune.dsp.blocks.low_cut import LowCut, cut_lows, tune_low_cut
from stomptune.dsp.blocks.ramps import glide
from stomptune.dsp.jit.compiled import Floats, kernel
from stomptune.dsp.patch import EffectsPatch

_TREBLE_HZ = 4500.0
_VOWEL_SHARE, _ESS_SHARE = 0.2, 0.45  # of the energy: the most that a bright vowel has, and the least that an "s" has
_DEEPEST_DB = 12.0
_LEVEL_SECONDS = 0.004
_ATTACK_SECONDS = 0.003
_RELEASE_SECONDS = 0.015


class DeEsser:
    shelf_db: float
    energy: float
    treble_energy: float
    high_pass: LowCut
    treble: Annotated[Floats, LONGEST_HOP_SAMPLES]


@kernel
def plan_de_esser(de_esser: DeEsser, effects: EffectsPatch, history: History, hop: Floats) -> None:
    """Sets `shelf_db` for the end of the next hop."""
    seconds = history.hop_samples / history.rate_hz
    if de_esser.energy == 0:  # its first hop
        tune_low_cut(de_esser.high_pass, min(_TREBLE_HZ / history.rate_hz, 0.45))
    cut_lows(de_esser.high_pass, hop, de_esser.treble[: len(hop)])
    de_esser.energy += (mean_square(hop) - de_esser.energy) * seconds / _LEVEL_SECONDS
    de_esser.treble_energy += (
        (mean_square(de_esser.treble[: len(hop)]) - de_esser.treble_energy) * seconds / _LEVEL_SECONDS
    )
    hiss = (de_esser.treble_energy / (de_esser.energy + 1e-9) - _VOWEL_SHARE) / (_ESS_SHARE - _VOWEL_SHARE)
    wanted_db = -_DEEPEST_DB * effects.de_essing * min(max(hiss, 0.0), 1.0)
    speed_seconds = _ATTACK_SECONDS if wanted_db < de_esser.shelf_db else _RELEASE_SECONDS
    de_esser.shelf_db = glide(de_esser.shelf_db, wanted_db, seconds / speed_seconds)
