"""Hildebrand's detector: the search proposes periods, and the tracker confirms one and follows it."""

import math

from stomptune.dsp.blocks.history import History
from stomptune.dsp.detect.acceptance import (
    ONSET_EPS_SHARE,
    QUIETEST_RMS,
    estimate_age_samples,
    followed_periods,
    is_below_range,
    is_periodic,
    is_singable,
)
from stomptune.dsp.detect.autocorr.note_memory import NoteMemory, is_tail, outlasts_creak, remember_hop
from stomptune.dsp.detect.autocorr.search import Search, find_dips
from stomptune.dsp.detect.pitch import Pitch
from stomptune.dsp.detect.tracker import Tracker, keep_tracking, start_tracking, window_for
from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.patch import Patch

_TAIL_EPS_SHARE = 0.05  # and far clearer, if it is much quieter than the last note
_CREAK_MISMATCH = 0.004  # pairs of creaky cycles repeat no better than this
_ROUGH_ERROR = 0.02  # of a mismatch read between decimated lags
_SEARCH_HOPS = 2
_REVIEW_HOPS = 4
_SAME_DIP = 0.06  # periods this close, as a fraction, are one
_MOST_TRIALS = 2  # in one hop, which bounds its time


class Autocorr:
    tracking: bool
    hops_to_search: int
    memory: NoteMemory
    search: Search
    tracker: Tracker
    trial: Tracker


@inlined
def start_autocorr(autocorr: Autocorr, history: History) -> None:
    autocorr.tracking, autocorr.hops_to_search = False, 0
    autocorr.memory.lost_seconds, autocorr.memory.loudest_rms = math.inf, 0.0


@kernel
def detect_autocorr(autocorr: Autocorr, history: History, patch: Patch, pitch: Pitch) -> None:
    """Bring `pitch` up to date with the newest hop."""
    tracker = autocorr.tracker
    pitch.continues = autocorr.tracking and keep_tracking(tracker, history)
    pitch.continues = pitch.continues and is_periodic(tracker, history, patch, patch.eps)
    if autocorr.tracking and not pitch.continues:
        autocorr.hops_to_search = 0
    autocorr.tracking = pitch.continues

    autocorr.hops_to_search -= 1
    if autocorr.hops_to_search <= 0 and history.hop_peak > QUIETEST_RMS:
        find_dips(autocorr.search, history, *followed_periods(history, patch), patch.eps)
        if _try_dips(autocorr, history, patch):
            pitch.continues = False
        autocorr.hops_to_search = _REVIEW_HOPS if pitch.continues else _SEARCH_HOPS

    pitch.rms = math.sqrt(tracker.energy)
    remember_hop(autocorr.memory, tracker, history, pitch, autocorr.tracking)
    sung = autocorr.tracking and is_singable(tracker, history, patch)
    pitch.continues = pitch.continues and pitch.period_samples > 0
    pitch.period_samples = tracker.period_samples if sung else 0.0
    pitch.mismatch = tracker.mismatch
    pitch.age_samples = estimate_age_samples(tracker, history, autocorr.tracking)


@kernel
def _try_dips(autocorr: Autocorr, history: History, patch: Patch) -> bool:
    """Track the best of the search's dips and the present period. True if that changes the period."""
    search, tracker = autocorr.search, autocorr.tracker
    changed = False
    trials = 0
    for dip in range(search.dip_count):
        period_samples = search.dip_period_samples[dip]
        if autocorr.tracking:
            if trials == _MOST_TRIALS or not _worth_a_trial(tracker, period_samples, search.dip_mismatch[dip]):
                continue
            trials += 1
            if not _beats_tracked_period(autocorr, history, patch, period_samples):
                continue
        found = start_tracking(tracker, history, period_samples, window_for(history, period_samples))
        eps_share = _TAIL_EPS_SHARE if is_tail(autocorr.memory, tracker) else ONSET_EPS_SHARE
        autocorr.tracking = found and is_periodic(tracker, history, patch, patch.eps * eps_share)
        changed = True
    return changed


@inlined
def _worth_a_trial(tracker: Tracker, period_samples: float, rough_mismatch: float) -> bool:
    if period_samples < tracker.period_samples * (1 - _SAME_DIP):
        return _shorter_wins(rough_mismatch - _ROUGH_ERROR, tracker.mismatch)
    if period_samples > tracker.period_samples * (1 + _SAME_DIP):
        return _longer_wins(rough_mismatch / 2, tracker.mismatch)
    return False


@inlined
def _beats_tracked_period(autocorr: Autocorr, history: History, patch: Patch, period_samples: float) -> bool:
    """Compare both periods at the full rate, over the longer one's window."""
    tracker, trial = autocorr.tracker, autocorr.trial
    if is_below_range(history, patch, period_samples) and 1 < period_samples / tracker.period_samples < 2.5:
        return False  # the range rules out a slip of an octave
    window_samples = window_for(history, max(period_samples, tracker.period_samples))
    found = start_tracking(trial, history, period_samples, window_samples)
    if not (found and is_periodic(trial, history, patch, patch.eps * ONSET_EPS_SHARE)):
        return False
    if trial.period_samples < tracker.period_samples * (1 - _SAME_DIP):
        return _shorter_wins(trial.mismatch, tracker.mismatch)
    if trial.period_samples < tracker.period_samples * (1 + _SAME_DIP):
        return False
    longer_mismatch = trial.mismatch
    still_fits = start_tracking(trial, history, tracker.period_samples, window_samples)
    if still_fits and not _longer_wins(longer_mismatch, trial.mismatch):
        return False
    return longer_mismatch <= _CREAK_MISMATCH or outlasts_creak(autocorr.memory)


@inlined
def _shorter_wins(shorter_mismatch: float, tracked_mismatch: float) -> bool:
    """Twice a period is still a period, so nearly as good is enough. This notices a leap up an octave."""
    return shorter_mismatch < 1.5 * tracked_mismatch + 0.004


@inlined
def _longer_wins(longer_mismatch: float, tracked_mismatch: float) -> bool:
    """The missing-fundamental check. Creak also repeats better over two cycles, so it takes a wide margin."""
    return longer_mismatch < 0.2 * tracked_mismatch - 0.002
