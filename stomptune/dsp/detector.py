"""The period detector: the search proposes periods, and the tracker confirms one and follows it."""

from stomptune.dsp.compiled import inlined, kernel
from stomptune.dsp.history import History
from stomptune.dsp.patch import Patch
from stomptune.dsp.pitch import Pitch
from stomptune.dsp.search import Search, find_dips
from stomptune.dsp.tracker import Tracker, keep_tracking, start_tracking, window_for

_QUIETEST_RMS = 1e-4  # −80 dBFS
_RANGE_MARGIN = 1.03  # a note on the edge of the range may be sung a quarter tone outside it
_SEARCH_HOPS = 2
_REVIEW_HOPS = 4
_SAME_DIP = 0.06  # periods this close, as a fraction, are one
_MOST_TRIALS = 2  # in one hop, which bounds its time


class Detector:
    tracking: bool
    hops_to_search: int
    search: Search
    tracker: Tracker
    trial: Tracker


@kernel
def detect(detector: Detector, history: History, patch: Patch, pitch: Pitch) -> None:
    """Bring `pitch` up to date with the newest hop."""
    tracker = detector.tracker
    pitch.continues = detector.tracking and keep_tracking(tracker, history)
    pitch.continues = pitch.continues and _passes(tracker, history, patch, patch.eps * history.tune[2])
    if detector.tracking and not pitch.continues:
        detector.hops_to_search = 0
    detector.tracking = pitch.continues

    detector.hops_to_search -= 1
    if detector.hops_to_search <= 0 and history.hop_peak > _QUIETEST_RMS:
        shortest_samples, longest_samples = _period_range(history, patch)
        find_dips(detector.search, history, shortest_samples, longest_samples, patch.eps)
        if _try_dips(detector, history, patch):
            pitch.continues = False
        detector.hops_to_search = _REVIEW_HOPS if pitch.continues else _SEARCH_HOPS

    pitch.period_samples = tracker.period_samples if detector.tracking else 0.0
    pitch.mismatch = tracker.mismatch
    span_samples = tracker.window_samples + tracker.period_samples if detector.tracking else window_for(history, 0.0)
    pitch.age_samples = span_samples / 2 + history.lowpass_delay_samples


@inlined
def _period_range(history: History, patch: Patch) -> tuple[float, float]:
    return history.rate_hz / (patch.highest_hz * _RANGE_MARGIN), history.rate_hz * _RANGE_MARGIN / patch.lowest_hz


@inlined
def _passes(tracker: Tracker, history: History, patch: Patch, eps: float) -> bool:
    """The patent's eps test, on a period that is in range and loud enough."""
    shortest_samples, longest_samples = _period_range(history, patch)
    in_range = shortest_samples <= tracker.period_samples <= longest_samples
    return in_range and tracker.mismatch <= eps and tracker.energy > _QUIETEST_RMS**2


@kernel
def _try_dips(detector: Detector, history: History, patch: Patch) -> bool:
    """Track the best of the search's dips and the present period. True if that changes the period."""
    search, tracker = detector.search, detector.tracker
    changed = False
    trials = 0
    for dip in range(search.dip_count):
        period_samples = search.dip_period_samples[dip]
        if detector.tracking:
            if trials == _MOST_TRIALS or not _worth_a_trial(tracker, history, period_samples, search.dip_mismatch[dip]):
                continue
            trials += 1
            if not _beats_tracked_period(detector, history, patch, period_samples):
                continue
        found = start_tracking(tracker, history, period_samples, window_for(history, period_samples))
        detector.tracking = found and _passes(tracker, history, patch, patch.eps * history.tune[3])
        changed = True
    return changed


@inlined
def _worth_a_trial(tracker: Tracker, history: History, period_samples: float, rough_mismatch: float) -> bool:
    if period_samples < tracker.period_samples * (1 - _SAME_DIP):
        return rough_mismatch < history.tune[4] * tracker.mismatch + history.tune[5] + 0.02
    if period_samples > tracker.period_samples * (1 + _SAME_DIP):
        return rough_mismatch < 1.5 * history.tune[6] * tracker.mismatch - history.tune[7]
    return False


@inlined
def _beats_tracked_period(detector: Detector, history: History, patch: Patch, period_samples: float) -> bool:
    """Compare both periods at the full rate, over the longer one's window.

    A shorter period wins if it is nearly as good: twice a period is still a period, so this is how a leap
    up an octave is noticed. A longer one must be far better: that is the missing-fundamental check.
    """
    tracker, trial = detector.tracker, detector.trial
    window_samples = window_for(history, max(period_samples, tracker.period_samples))
    if not (start_tracking(trial, history, period_samples, window_samples) and _passes(trial, history, patch, patch.eps * history.tune[3])):
        return False
    if trial.period_samples < tracker.period_samples * (1 - _SAME_DIP):
        return trial.mismatch < history.tune[4] * tracker.mismatch + history.tune[5]
    if trial.period_samples < tracker.period_samples * (1 + _SAME_DIP):
        return False
    longer_mismatch = trial.mismatch
    if not start_tracking(trial, history, tracker.period_samples, window_samples):
        return True
    return longer_mismatch < history.tune[6] * trial.mismatch - history.tune[7]
