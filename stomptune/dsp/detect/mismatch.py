"""Hildebrand's measure of how badly a sound repeats after a lag, for sixteen lags at once.

Over a window of recent samples x and the samples y one lag before them, E is the sum of x² + y² and H the
sum of x·y. E − 2H is the sum of (x − y)², and is summed in that form: near a period, E and 2H would cancel
to rounding error. The mismatch (E − 2H) / E is 0 at a perfect period and about 1 for noise.
"""

from stomptune.dsp.jit.compiled import Floats, inlined
from stomptune.dsp.jit.lanes import LANES, Lanes, backwards, load, load_one, root, splat, total

SHORTEST_WINDOW_SECONDS = 0.0045  # a shorter one can be filled by a formant ringing inside one cycle
_TINY_ENERGY = 1e-20  # makes the mismatch of silence 1


@inlined
def lagged_sums(signal: Floats, end: int, count: int, first_lag: int) -> tuple[Lanes, Lanes]:
    """(E − 2H, the earlier samples' share of E) over an even `count` of samples, for lags from `first_lag` up."""
    back = first_lag + LANES - 1
    # Two sets of sums, so that one addition need not wait for the last.
    e_minus_2h = e_minus_2h_odd = earlier_e = earlier_e_odd = splat(0.0)
    for index in range(end - count, end, 2):
        earlier, earlier_odd = load(signal, index - back), load(signal, index + 1 - back)
        step, step_odd = load_one(signal, index) - earlier, load_one(signal, index + 1) - earlier_odd
        e_minus_2h, e_minus_2h_odd = e_minus_2h + step * step, e_minus_2h_odd + step_odd * step_odd
        earlier_e, earlier_e_odd = earlier_e + earlier * earlier, earlier_e_odd + earlier_odd * earlier_odd
    return backwards(e_minus_2h + e_minus_2h_odd), backwards(earlier_e + earlier_e_odd)


@inlined
def recent_energy(signal: Floats, end: int, count: int) -> float:
    """The recent samples' share of E. `count` is a multiple of 16."""
    squares = splat(0.0)
    for index in range(end - count, end, LANES):
        squares = squares + load(signal, index) * load(signal, index)
    return total(squares)


@inlined
def mismatch(e_minus_2h: Lanes, earlier_e: Lanes, recent_e: float) -> Lanes:
    return (e_minus_2h + splat(_TINY_ENERGY)) / (earlier_e + splat(recent_e + _TINY_ENERGY))


@inlined
def shape_mismatch(e_minus_2h: Lanes, earlier_e: Lanes, recent_e: float) -> Lanes:
    """The mismatch with both stretches brought to one level, so that a swell or fade does not move the dip."""
    earlier, recent = root(earlier_e), root(splat(recent_e))
    level_step = earlier - recent
    tiny = splat(_TINY_ENERGY)
    return (e_minus_2h - level_step * level_step + tiny) / (splat(2.0) * earlier * recent + tiny)
