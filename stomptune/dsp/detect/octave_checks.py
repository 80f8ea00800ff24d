"""Gibson's checks on a pitch estimate: against half its period, against the last one, and the octave counters."""

import math

from stomptune.dsp.blocks.history import History, ring_end
from stomptune.dsp.detect.mismatch import SHORTEST_WINDOW_SECONDS, lagged_sums, mismatch, recent_energy
from stomptune.dsp.detect.pitch import NEW_NOTE_GAP_SECONDS, Pitch
from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.jit.lanes import LANES, bits_below, splat
from stomptune.dsp.patch import Patch

_RANGE_RATIO = 1.1  # an estimate this close to the last is the same note
_NEW_NOTE_RMS_RATIO = 2.5
_HALF_PERIOD_HOPS = 4
# A note earns trust as it lasts: the counters' limit grows from the first figure to the second.
_FIRST_LIMIT_SECONDS = 0.004
_LAST_LIMIT_SECONDS = 0.022
_LIMIT_SHARE = 0.25  # of the note's length


class Checker:
    period_samples: float  # the last estimate that passed
    note_seconds: float
    gap_seconds: float
    recent_rms: float
    above_seconds: float  # the octave counters: how long the estimates have been a multiple above, or below
    below_seconds: float
    hops_to_half_period: int
    is_halving: bool


@inlined
def start_checker(checker: Checker) -> None:
    checker.gap_seconds = math.inf


@kernel
def check_estimate(checker: Checker, history: History, patch: Patch, estimate: Pitch, checked: Pitch) -> None:
    hop_seconds = history.hop_samples / history.rate_hz
    checked.mismatch, checked.rms, checked.age_samples = estimate.mismatch, estimate.rms, estimate.age_samples
    if estimate.period_samples == 0:
        checker.gap_seconds += hop_seconds
        checked.period_samples, checked.continues = 0.0, False
        return
    period_samples = _after_half_period_check(checker, history, patch, estimate)
    if checker.gap_seconds > NEW_NOTE_GAP_SECONDS or estimate.rms > _NEW_NOTE_RMS_RATIO * checker.recent_rms:
        checker.recent_rms = estimate.rms
        _start_note(checker)
    elif _is_in_range(checker, period_samples):
        checker.above_seconds = max(0.0, checker.above_seconds - hop_seconds)
        checker.below_seconds = max(0.0, checker.below_seconds - hop_seconds)
    else:
        period_samples = _after_octave_counters(checker, history, patch, period_samples)
    checked.continues = estimate.continues and _is_in_range(checker, period_samples)
    checked.period_samples = checker.period_samples = period_samples
    checker.recent_rms += (estimate.rms - checker.recent_rms) * hop_seconds / NEW_NOTE_GAP_SECONDS
    checker.note_seconds += hop_seconds
    checker.gap_seconds = 0.0


@inlined
def _start_note(checker: Checker) -> None:
    checker.note_seconds = checker.above_seconds = checker.below_seconds = 0.0


@inlined
def _is_in_range(checker: Checker, period_samples: float) -> bool:
    return checker.period_samples / _RANGE_RATIO < period_samples < checker.period_samples * _RANGE_RATIO


@inlined
def _after_half_period_check(checker: Checker, history: History, patch: Patch, estimate: Pitch) -> float:
    """If R(P/2) / R(0) is near 1, the period is P/2. The patent's claims 8 and 19 have this backwards."""
    half_samples = estimate.period_samples / 2
    checker.hops_to_half_period -= 1
    if checker.hops_to_half_period <= 0 or not estimate.continues:
        checker.hops_to_half_period = _HALF_PERIOD_HOPS
        limit = 0.006 + 2 * min(estimate.mismatch, 0.07)  # a rough voice is never very near 1
        checker.is_halving = half_samples * patch.highest_hz > history.rate_hz and _repeats(
            history, half_samples, limit
        )
    return half_samples if checker.is_halving else estimate.period_samples


@inlined
def _repeats(history: History, lag_samples: float, limit: float) -> bool:
    """Whether the mismatch, which is 1 − R(lag) / R(0), is under the limit at a whole lag on either side."""
    count = LANES * math.ceil(max(2 * lag_samples, SHORTEST_WINDOW_SECONDS * history.rate_hz) / LANES)
    end = ring_end(history)
    e_minus_2h, earlier_e = lagged_sums(history.fine, end, count, int(lag_samples))
    return bits_below(mismatch(e_minus_2h, earlier_e, recent_energy(history.fine, end, count)), splat(limit)) & 3 != 0


@inlined
def _after_octave_counters(checker: Checker, history: History, patch: Patch, period_samples: float) -> float:
    """A multiple or fraction of the last estimate is taken for a slip, and mended, until its counter runs over."""
    if period_samples < checker.period_samples:
        mended_samples = period_samples * round(checker.period_samples / period_samples)
        checker.above_seconds += history.hop_samples / history.rate_hz
    else:
        mended_samples = period_samples / round(period_samples / checker.period_samples)
        checker.below_seconds += history.hop_samples / history.rate_hz
    limit_seconds = min(max(_LIMIT_SHARE * checker.note_seconds, _FIRST_LIMIT_SECONDS), _LAST_LIMIT_SECONDS)
    is_slip = _is_in_range(checker, mended_samples) and mended_samples * patch.lowest_hz < history.rate_hz
    if is_slip and max(checker.above_seconds, checker.below_seconds) < limit_seconds:
        return mended_samples
    _start_note(checker)
    return period_samples
