"""A one-pole low-pass filter, sixteen samples at a time. Its gain at DC is 1 / (1 − the pole)."""

from typing import Annotated

from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, Lanes, fading_sums, load, load_one, splat, store

_NEGLIGIBLE = 1e-9  # a smaller power of the pole could make a denormal number


class OnePole:
    powers: Annotated[Floats, LANES]  # of the pole, from the first
    last: Annotated[Floats, LANES]  # the output


@kernel
def set_pole(low_pass: OnePole, pole: float) -> None:
    power = 1.0
    for index in range(LANES):
        power *= pole * (power * pole > _NEGLIGIBLE)
        low_pass.powers[index] = power


@inlined
def low_passed(low_pass: OnePole, sound: Lanes, kept: Lanes) -> Lanes:
    """`kept` is 1, or 0 to forget what came before."""
    powers = low_pass.powers
    sums = fading_sums(sound, load_one(powers, 0), load_one(powers, 1), load_one(powers, 3), load_one(powers, 7))
    out = sums + load(powers, 0) * (kept * load_one(low_pass.last, LANES - 1))
    store(low_pass.last, 0, out)
    return out


@inlined
def high_passed(low_pass: OnePole, sound: Lanes) -> Lanes:
    """What the low-pass, scaled to a gain of 1, leaves."""
    kept = splat(1.0 if abs(low_pass.last[LANES - 1]) > _NEGLIGIBLE else 0.0)
    return sound - low_passed(low_pass, sound * (splat(1.0) - load_one(low_pass.powers, 0)), kept)
