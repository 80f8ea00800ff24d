"""Moving a level without a click."""

from stomptune.dsp.compiled import inlined

_NEGLIGIBLE = 1e-5


@inlined
def glide(value: float, goal: float, step: float) -> float:
    """One step of an exponential approach that does arrive."""
    return goal if abs(goal - value) < _NEGLIGIBLE else value + step * (goal - value)


@inlined
def eased(share: float) -> float:
    """A fade from 0 to 1 with no corner at either end."""
    return share * share * (3 - 2 * share)
