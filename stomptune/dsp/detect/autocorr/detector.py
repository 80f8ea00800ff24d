"""Hildebrand's detector: the search proposes periods, and the tracker confirms one and follows it."""

import math

from stomptune.dsp.blocks.history import History
from stomptune.dsp.detect.acceptance import (
    ONSET_EPS_SHARE,
    QUIETEST_RMS,
    estimate_age_samples,
    followed_periods,
    is_onset,
    is_periodic,
    is_singable,
    is_still_periodic,
    masked_eps,
)
from stomptune.dsp.detect.autocorr.note_memory import (
    NoteMemory,
    is_tail,
    remember_hop,
    resumes_note,
    was_clear,
)
from stomptune.dsp.detect.autocorr.rivals import (
    SAME_DIP,
    beats_tracked_period,
    in_range_eps,
    is_shared_with_band,
    worth_a_trial,
)
from stomptune.dsp.detect.autocorr.search import Search, find_dips
from stomptune.dsp.detect.pitch import Expectation, Pitch
from stomptune.dsp.detect.tracker import Tracker, keep_tracking, start_tracking, window_for
from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.patch import Patch

_TAIL_EPS_SHARE = 0.05  # a period must be far clearer, if it is much quieter than the last note
# A breathy note is never clear, but its period keeps coming back, which noise's does not.
_PERSISTENT_SECONDS = 0.008
_PERSISTENT_EPS_SHARE = 0.95
_BETTER_CANDIDATE = 0.6  # the share of a shorter period's mismatch at which a longer one is the candidate
_SEARCH_HOPS = 2
_REVIEW_HOPS = 4
_CLEAR_REVIEW_SECONDS = 0.006  # the search is the costliest step, and a clear note needs it only for a leap
_UNRIVALLED_MISMATCH = 0.03
_MOST_TRIALS = 2  # in one hop, which bounds its time


class Autocorr:
    tracking: bool
    hops_to_search: int
    candidate_samples: float  # the best period of the last search that was too unclear to take up; 0 for none
    candidate_seconds: float  # for which it has been so
    memory: NoteMemory
    search: Search
    tracker: Tracker
    trial: Tracker


@inlined
def start_autocorr(autocorr: Autocorr, history: History) -> None:
    autocorr.tracking, autocorr.hops_to_search, autocorr.candidate_samples = False, 0, 0.0
    autocorr.memory.lost_seconds, autocorr.memory.loudest_rms = math.inf, 0.0


@kernel
def detect_autocorr(autocorr: Autocorr, history: History, patch: Patch, expectation: Expectation, pitch: Pitch) -> None:
    """Bring `pitch` up to date with the newest hop."""
    tracker, eps = autocorr.tracker, masked_eps(patch, expectation)
    pitch.continues = autocorr.tracking and keep_tracking(tracker, history)
    pitch.continues = pitch.continues and is_still_periodic(tracker, history, patch, eps)
    if autocorr.tracking and not pitch.continues:
        autocorr.hops_to_search = 0
    autocorr.tracking = pitch.continues

    autocorr.hops_to_search -= 1
    if autocorr.hops_to_search <= 0 and history.hop_peak > QUIETEST_RMS:
        find_dips(autocorr.search, history, *followed_periods(history, patch), eps)
        first_rival = 0 if autocorr.tracking else _take_up_dip(autocorr, history, patch, expectation, eps)
        if autocorr.tracking and _try_rivals(autocorr, history, patch, expectation, eps, first_rival):
            pitch.continues = False
        autocorr.hops_to_search = _review_hops(autocorr, history) if pitch.continues else _SEARCH_HOPS

    pitch.rms = math.sqrt(tracker.energy)
    remember_hop(autocorr.memory, tracker, history, pitch, autocorr.tracking)
    sung = autocorr.tracking and is_singable(tracker, history, patch)
    pitch.continues = pitch.continues and pitch.period_samples > 0
    pitch.period_samples = tracker.period_samples if sung else 0.0
    pitch.mismatch = tracker.mismatch
    pitch.age_samples = estimate_age_samples(tracker, history, autocorr.tracking)


@inlined
def _review_hops(autocorr: Autocorr, history: History) -> int:
    if was_clear(autocorr.memory) and autocorr.tracker.mismatch < _UNRIVALLED_MISMATCH:
        return max(_REVIEW_HOPS, int(_CLEAR_REVIEW_SECONDS * history.rate_hz / history.hop_samples))
    return _REVIEW_HOPS


@kernel
def _take_up_dip(autocorr: Autocorr, history: History, patch: Patch, expectation: Expectation, eps: float) -> int:
    """Track the shortest of the search's dips that is clear enough. Returns how many were looked at."""
    search, tracker = autocorr.search, autocorr.tracker
    best_samples, best_mismatch, dip = 0.0, math.inf, 0
    while dip < search.dip_count and not autocorr.tracking:
        period_samples = search.dip_period_samples[dip]
        dip += 1
        if best_mismatch < in_range_eps(eps) and is_shared_with_band(expectation, period_samples, best_samples):
            continue
        if start_tracking(tracker, history, period_samples, window_for(history, period_samples)):
            autocorr.tracking = is_onset(tracker, history, patch, eps * _onset_eps_share(autocorr))
            if is_onset(tracker, history, patch, min(eps, _BETTER_CANDIDATE * best_mismatch)):
                best_samples, best_mismatch = tracker.period_samples, tracker.mismatch
    autocorr.candidate_seconds += _SEARCH_HOPS * history.hop_samples / history.rate_hz
    if not _is_candidate(autocorr, best_samples):
        autocorr.candidate_seconds = 0.0
    autocorr.candidate_samples = 0.0 if autocorr.tracking else best_samples
    return dip


@inlined
def _is_candidate(autocorr: Autocorr, period_samples: float) -> bool:
    return abs(period_samples - autocorr.candidate_samples) < SAME_DIP * autocorr.candidate_samples


@inlined
def _onset_eps_share(autocorr: Autocorr) -> float:
    if is_tail(autocorr.memory, autocorr.tracker):
        return _TAIL_EPS_SHARE
    if resumes_note(autocorr.memory, autocorr.tracker):
        return 1.0
    persistence = _is_candidate(autocorr, autocorr.tracker.period_samples) * min(
        1.0, autocorr.candidate_seconds / _PERSISTENT_SECONDS
    )
    return ONSET_EPS_SHARE + persistence * (_PERSISTENT_EPS_SHARE - ONSET_EPS_SHARE)


@kernel
def _try_rivals(
    autocorr: Autocorr, history: History, patch: Patch, expectation: Expectation, eps: float, first: int
) -> bool:
    """Track the best of the present period and the dips from `first` on. True if that changes the period."""
    search, tracker, trial = autocorr.search, autocorr.tracker, autocorr.trial
    changed, trials = False, 0
    for dip in range(first, search.dip_count):
        period_samples, rough_mismatch = search.dip_period_samples[dip], search.dip_mismatch[dip]
        if trials == _MOST_TRIALS or not autocorr.tracking:
            break
        if is_shared_with_band(expectation, tracker.period_samples, period_samples):
            trials += 1
            wins = start_tracking(trial, history, period_samples, tracker.window_samples)
            wins = wins and is_periodic(trial, history, patch, in_range_eps(eps))
        elif is_shared_with_band(
            expectation, period_samples, tracker.period_samples
        ) and tracker.mismatch < in_range_eps(eps):
            wins = False
        elif worth_a_trial(tracker, period_samples, rough_mismatch):
            trials += 1
            wins = beats_tracked_period(tracker, trial, autocorr.memory, history, patch, period_samples, eps)
        else:
            wins = False
        if wins:
            found = start_tracking(tracker, history, period_samples, window_for(history, period_samples))
            eps_share = _TAIL_EPS_SHARE if is_tail(autocorr.memory, tracker) else 1.0
            autocorr.tracking, changed = found and is_onset(tracker, history, patch, eps * eps_share), True
    return changed
