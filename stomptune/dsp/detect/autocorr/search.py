"""Detection: look through every lag of the decimated sound for dips that could be the period."""

import math
from typing import Annotated

from stomptune.dsp.blocks.history import History, coarse_ring_end
from stomptune.dsp.detect.mismatch import SHORTEST_WINDOW_SECONDS, lagged_sums, mismatch, recent_energy
from stomptune.dsp.jit.compiled import Doubles, Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, bits_below, load, splat, store

_LAG_CAPACITY = 256
_MOST_DIPS = 12
# A period is a dip after a rise. Rumble and DC resemble themselves at every short lag, and never rise.
_RISE = 0.7


class Search:
    dip_count: int
    dip_period_samples: Annotated[Doubles, _MOST_DIPS]  # at the full rate, shortest first
    dip_mismatch: Annotated[Doubles, _MOST_DIPS]
    mismatches: Annotated[Floats, _LAG_CAPACITY]  # by lag


@kernel
def find_dips(search: Search, history: History, shortest_samples: float, longest_samples: float, eps: float) -> None:
    """List the lags in a range of periods where the mismatch has a minimum that passes the eps test."""
    lag_limit = int(longest_samples / history.decimation) + 3
    _measure_lags(search, history, lag_limit)
    search.dip_count = 0
    risen = False
    for first in range(1, lag_limit, LANES):
        here = load(search.mismatches, first)
        minima = bits_below(here, load(search.mismatches, first - 1))
        minima &= ~bits_below(load(search.mismatches, first + 1), here) & bits_below(here, splat(eps + 0.3))
        rises = bits_below(splat(_RISE), here)
        if not risen:
            minima &= -(rises & -rises)  # only the lags from the first rise on
            risen = rises != 0
        lag = first
        while minima and lag < lag_limit - 1 and search.dip_count < _MOST_DIPS:
            if minima & 1:
                offset, depth = _dip_between_lags(search, lag)
                period_samples = (lag + offset) * history.decimation
                if depth < eps and period_samples > shortest_samples - history.decimation:
                    search.dip_period_samples[search.dip_count] = period_samples
                    search.dip_mismatch[search.dip_count] = depth
                    search.dip_count += 1
            minima >>= 1
            lag += 1


@inlined
def _measure_lags(search: Search, history: History, lag_limit: int) -> None:
    """Each group of lags has a window as long as they are, so a high note is found sooner than a low one."""
    end = coarse_ring_end(history)
    shortest_window = LANES * math.ceil(SHORTEST_WINDOW_SECONDS * history.rate_hz / history.decimation / LANES)
    for first in range(0, lag_limit, LANES):
        window = max(first + LANES, shortest_window)
        e_minus_2h, earlier_e = lagged_sums(history.coarse, end, window, first)
        store(search.mismatches, first, mismatch(e_minus_2h, earlier_e, recent_energy(history.coarse, end, window)))


@inlined
def _dip_between_lags(search: Search, lag: int) -> tuple[float, float]:
    """(offset, depth). A high note's dip is narrower than a parabola can follow, so the depth is a cosine's."""
    before, here, after = 1 - search.mismatches[lag - 1], 1 - search.mismatches[lag], 1 - search.mismatches[lag + 1]
    offset = 0.5 * (after - before) / (2 * here - before - after + 1e-12)
    cosine = (before + after) / (2 * here)
    quadrature_squared = 0.25 * (after - before) ** 2 / max(1 - cosine * cosine, 1e-3)
    return offset, max(0.0, 1 - math.sqrt(here * here + quadrature_squared))
