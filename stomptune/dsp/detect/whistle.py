"""A whistle above the highest pitch. It also repeats after several of its cycles, which any detector may report."""

import math

from stomptune.dsp.blocks.history import HIGHEST_HZ, History, ring_end
from stomptune.dsp.detect.acceptance import RANGE_MARGIN
from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.jit.lanes import LANES, load, splat, total

_WINDOW_HOPS = 4
_MOST_IMPURITY = 0.12


@kernel
def is_whistle(history: History) -> bool:
    """A lone partial's correlation at a lag is the cosine of its turn, and at twice the lag that of twice the turn."""
    shortest_samples = history.rate_hz / (HIGHEST_HZ * RANGE_MARGIN)
    lag = max(1, int(shortest_samples / 4))
    cosine = _correlation(history, lag)
    if cosine >= math.cos(math.tau * lag / shortest_samples):
        return False
    return abs(_correlation(history, 2 * lag) - (2 * cosine * cosine - 1)) < _MOST_IMPURITY


@inlined
def _correlation(history: History, lag: int) -> float:
    end = ring_end(history)
    products = squares = splat(0.0)
    for index in range(end - _WINDOW_HOPS * history.hop_samples, end, LANES):
        recent, earlier = load(history.fine, index), load(history.fine, index - lag)
        products, squares = products + recent * earlier, squares + recent * recent + earlier * earlier
    return 2 * total(products) / (total(squares) + 1e-20)
