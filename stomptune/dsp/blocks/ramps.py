"""Moving a level without a click."""

from stomptune.dsp.jit.compiled import inlined
from stomptune.dsp.jit.lanes import Lanes, lane_numbers, splat

_NEGLIGIBLE = 1e-5
_KNOB_SECONDS = 0.02


@inlined
def glide(value: float, goal: float, step: float) -> float:
    """One step of an exponential approach that does arrive."""
    return goal if abs(goal - value) < _NEGLIGIBLE else value + step * (goal - value)


@inlined
def knob_step(count: int, hop_seconds: float) -> float:
    """The step of a `glide` to a new setting. Before the first sample there is nothing to glide from."""
    return hop_seconds / _KNOB_SECONDS if count else 1.0


@inlined
def slew(value: float, goal: float, most: float) -> float:
    """One step of a straight approach."""
    return min(max(goal, value - most), value + most)


@inlined
def follow(envelope: float, level: float, seconds: float, rise_seconds: float, fall_seconds: float) -> float:
    """One short step of an envelope follower."""
    return envelope + (level - envelope) * seconds / (fall_seconds if level < envelope else rise_seconds)


@inlined
def eased(share: float) -> float:
    """A fade from 0 to 1 with no corner at either end."""
    return share * share * (3 - 2 * share)


@inlined
def eased_lanes(shares: Lanes) -> Lanes:
    return shares * shares * (splat(3.0) - splat(2.0) * shares)


@inlined
def ramp(before: float, slope: float, first: int) -> Lanes:
    """Sixteen samples of a straight line, from sample `first` on. It was at `before` one sample ahead of sample 0."""
    return splat(before) + splat(slope) * (splat(float(first + 1)) + lane_numbers())
