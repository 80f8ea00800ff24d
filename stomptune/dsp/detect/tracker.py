"""Tracking: follow one dip at the full rate, through a window of sixteen lags around it."""

import math
from typing import Annotated

from stomptune.dsp.blocks.history import History, ring_end
from stomptune.dsp.detect.mismatch import SHORTEST_WINDOW_SECONDS, lagged_sums, mismatch, recent_energy, shape_mismatch
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, load, splat, store

_HOP_SLOTS = 64  # the longest window, which holds two of the longest periods
_EDGE_LAGS = 3  # the fractional period needs this many lags on each side
_MOST_MOVES = 3
_ROUGHNESS_SECONDS = 0.004
_UNSTRETCHED_MISMATCH = 0.05  # a slide makes this much, and a longer window would lag behind it
_MOST_STRETCH = 2.0
_TINY = 1e-20


class Tracker:
    """The running E and H sums are kept hop by hop and added up afresh, so no rounding error outlives its hop."""

    period_samples: float
    mismatch: float
    energy: float  # mean square
    roughness: float  # the mismatch, smoothed
    fade: float  # the energy one period earlier, over that
    kept_hops: int  # since it started
    window_samples: float
    extra_window_samples: float
    first_lag: int
    newest_slot: int
    summed_hops: int
    hop_e_minus_2h: Annotated[Floats, _HOP_SLOTS * LANES]
    hop_earlier_e: Annotated[Floats, _HOP_SLOTS * LANES]
    hop_recent_e: Annotated[Floats, _HOP_SLOTS]
    mismatches: Annotated[Floats, LANES]
    earlier_e: Annotated[Floats, LANES]
    shape_mismatches: Annotated[Floats, LANES]


@inlined
def window_for(history: History, period_samples: float) -> float:
    return max(period_samples, SHORTEST_WINDOW_SECONDS * history.rate_hz)


@kernel
def start_tracking(tracker: Tracker, history: History, period_samples: float, window_samples: float) -> bool:
    """Settle on the dip nearest a rough period. False if there is none."""
    _centre_lags(tracker, round(period_samples))
    tracker.kept_hops, tracker.extra_window_samples = 0, 0.0
    return _settle(tracker, history, round(period_samples), window_samples)


@kernel
def keep_tracking(tracker: Tracker, history: History) -> bool:
    """Take in the newest hop and follow the dip. False if it is gone."""
    tracker.newest_slot = (tracker.newest_slot + 1) % _HOP_SLOTS
    tracker.summed_hops = min(tracker.summed_hops + 1, _HOP_SLOTS)
    tracker.kept_hops += 1
    _sum_hop(tracker, history, 0)
    window_samples = window_for(history, tracker.period_samples) + tracker.extra_window_samples
    window_samples = min(window_samples, _HOP_SLOTS * history.hop_samples)
    return _settle(tracker, history, round(tracker.period_samples), window_samples)


@inlined
def stretch_window(tracker: Tracker, history: History, stretch_per_mismatch: float) -> None:
    """One cycle of a breathy or creaky voice says little, so it gets a longer window. A clear voice keeps its speed.

    Call it once a hop. The window grows no faster than the note, and so never reaches back before its start.
    """
    tracker.roughness += (
        (tracker.mismatch - tracker.roughness) * history.hop_samples / (history.rate_hz * _ROUGHNESS_SECONDS)
    )
    stretch = min(stretch_per_mismatch * max(0.0, tracker.roughness - _UNSTRETCHED_MISMATCH), _MOST_STRETCH)
    wanted_samples = stretch * window_for(history, tracker.period_samples)
    tracker.extra_window_samples = min(wanted_samples, tracker.extra_window_samples + history.hop_samples)


@inlined
def _centre_lags(tracker: Tracker, lag: int) -> None:
    tracker.first_lag = max(0, lag - LANES // 2)
    tracker.summed_hops = 0


@kernel
def _sum_hop(tracker: Tracker, history: History, hops_ago: int) -> None:
    slot = (tracker.newest_slot - hops_ago) & (_HOP_SLOTS - 1)
    end = ring_end(history) - hops_ago * history.hop_samples
    e_minus_2h, earlier_e = lagged_sums(history.fine, end, history.hop_samples, tracker.first_lag)
    store(tracker.hop_e_minus_2h, slot * LANES, e_minus_2h)
    store(tracker.hop_earlier_e, slot * LANES, earlier_e)
    tracker.hop_recent_e[slot] = recent_energy(history.fine, end, history.hop_samples)


@inlined
def _sum_window(tracker: Tracker, history: History, window_samples: float) -> None:
    window_hops = min(window_samples / history.hop_samples, _HOP_SLOTS)
    hops = math.ceil(window_hops)
    while tracker.summed_hops < hops:
        _sum_hop(tracker, history, tracker.summed_hops)
        tracker.summed_hops += 1
    e_minus_2h = earlier_e = splat(0.0)
    recent_e = 0.0
    for hops_ago in range(hops):
        slot = (tracker.newest_slot - hops_ago) & (_HOP_SLOTS - 1)
        share = min(1.0, window_hops - hops_ago)
        e_minus_2h = e_minus_2h + splat(share) * load(tracker.hop_e_minus_2h, slot * LANES)
        earlier_e = earlier_e + splat(share) * load(tracker.hop_earlier_e, slot * LANES)
        recent_e += share * tracker.hop_recent_e[slot]
    store(tracker.mismatches, 0, mismatch(e_minus_2h, earlier_e, recent_e))
    store(tracker.shape_mismatches, 0, shape_mismatch(e_minus_2h, earlier_e, recent_e))
    store(tracker.earlier_e, 0, earlier_e)
    tracker.window_samples = window_samples
    tracker.energy = recent_e / window_samples


@kernel
def _settle(tracker: Tracker, history: History, lag: int, window_samples: float) -> bool:
    """Walk downhill from `lag`, moving the tracking window whenever the walk nears its edge."""
    curve = tracker.shape_mismatches
    for _ in range(_MOST_MOVES + history.decimation // 8):
        _sum_window(tracker, history, window_samples)
        lane = min(max(lag - tracker.first_lag, 1), LANES - 2)
        while lane > 0 and curve[lane - 1] < curve[lane]:
            lane -= 1
        while lane < LANES - 1 and curve[lane + 1] < curve[lane]:
            lane += 1
        lag = tracker.first_lag + lane
        if lag < _EDGE_LAGS:
            return False
        if _EDGE_LAGS <= lane < LANES - _EDGE_LAGS:
            offset, depth = _fractional_dip(tracker, lane)
            tracker.period_samples = lag + offset
            tracker.mismatch = max(0.0, tracker.mismatches[lane] - (curve[lane] - depth))
            tracker.fade = (tracker.earlier_e[lane] + _TINY) / (tracker.energy * window_samples + _TINY)
            return True
        _centre_lags(tracker, lag)
    return False


@inlined
def _fractional_dip(tracker: Tracker, lane: int) -> tuple[float, float]:
    """(offset, depth) of the polynomial through seven lags. A parabola through three is off by up to a cent."""
    curve = tracker.shape_mismatches
    centre = float(curve[lane])
    odd1, even1 = _odd_and_even(tracker, lane, 1)
    odd2, even2 = _odd_and_even(tracker, lane, 2)
    odd3, even3 = _odd_and_even(tracker, lane, 3)
    c1 = (45 * odd1 - 9 * odd2 + odd3) * (1 / 60)
    c2 = (270 * even1 - 27 * even2 + 2 * even3) * (1 / 360)
    c3 = (-13 * odd1 + 8 * odd2 - odd3) * (1 / 48)
    c4 = (-39 * even1 + 12 * even2 - even3) * (1 / 144)
    c5 = (5 * odd1 - 4 * odd2 + odd3) * (1 / 240)
    c6 = (15 * even1 - 6 * even2 + even3) * (1 / 720)
    x = -0.5 * odd1 / (even1 + 1e-30)
    slope = c1 + x * (2 * c2 + x * (3 * c3 + x * (4 * c4 + x * (5 * c5 + x * 6 * c6))))
    bend = 2 * c2 + x * (6 * c3 + x * (12 * c4 + x * (20 * c5 + x * 30 * c6)))
    if bend > 5 * abs(slope):  # one step of Newton's method, unless the dip is too ragged for it
        x -= slope / bend
    return x, centre + x * (c1 + x * (c2 + x * (c3 + x * c4)))


@inlined
def _odd_and_even(tracker: Tracker, lane: int, reach: int) -> tuple[float, float]:
    curve = tracker.shape_mismatches
    before, after = curve[lane - reach] - curve[lane], curve[lane + reach] - curve[lane]
    return float(after - before), float(after + before)
