"""A noise gate. It watches the input, which the lead is behind, so it is open by the time a word's start is played."""

from stomptune.dsp.blocks.history import History
from stomptune.dsp.blocks.levels import mean_square, peak_of
from stomptune.dsp.blocks.ramps import eased, slew
from stomptune.dsp.jit.compiled import Floats, kernel
from stomptune.dsp.patch import EffectsPatch

_LEVEL_SECONDS = 0.015
# Shares of the threshold's energy. One hop of a steady sound can be well over its mean.
_SUDDEN_SHARE = 2.5
_STAYS_OPEN_SHARE = 0.5
_SUDDEN_RISE = 4.0
_ONSET_CREST = 2.5  # a word may start in a hop's last few samples
_OPENING_SECONDS = 0.005  # for a sound that was there already, which a quicker start would make click
_HOLD_SECONDS = 0.1  # longer than a stop consonant, or the latest voice
_CLOSING_SECONDS = 0.1


class Gate:
    shut: float  # 0 to 1
    is_snapping: bool  # it must be open by the time the lead gets to this hop, which is early in the next
    hold_seconds: float
    energy: float


@kernel
def plan_gate(gate: Gate, effects: EffectsPatch, history: History, hop: Floats) -> float:
    """The gain for the end of the next hop."""
    seconds, threshold = history.hop_samples / history.rate_hz, effects.gate_rms**2
    energy = mean_square(hop)
    onset_energy = max(energy, peak_of(hop) ** 2 / _ONSET_CREST) if gate.shut > 0 else energy
    is_sudden = onset_energy > max(_SUDDEN_SHARE * threshold, _SUDDEN_RISE * gate.energy)
    gate.energy += (energy - gate.energy) * seconds / _LEVEL_SECONDS
    is_held = gate.hold_seconds > 0
    is_loud = is_sudden or gate.energy > threshold * (_STAYS_OPEN_SHARE if is_held else 1.0)
    gate.hold_seconds = _HOLD_SECONDS if is_loud else gate.hold_seconds - seconds
    gate.is_snapping = is_sudden and gate.shut > 0
    if gate.hold_seconds > 0:
        gate.shut = 0.0 if is_sudden else slew(gate.shut, 0.0, seconds / _OPENING_SECONDS)
    else:
        gate.shut = slew(gate.shut, 1.0, seconds / _CLOSING_SECONDS) if history.count else 1.0
    return eased(1 - gate.shut)
