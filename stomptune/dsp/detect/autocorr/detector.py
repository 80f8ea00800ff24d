"""The period detector: the search proposes periods, and the tracker confirms one and follows it."""

import math

from stomptune.dsp.blocks.history import LOWEST_HZ, History
from stomptune.dsp.detect.autocorr.note_memory import NoteMemory, is_tail, outlasts_creak, remember_hop
from stomptune.dsp.detect.autocorr.search import Search, find_dips
from stomptune.dsp.detect.pitch import Pitch
from stomptune.dsp.detect.tracker import Tracker, keep_tracking, start_tracking, window_for
from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.patch import Patch

_QUIETEST_RMS = 1e-4  # −80 dBFS
_HUM_BELOW_HZ = 63.0
_LOUDEST_HUM_RMS = 0.005  # −46 dBFS
_RANGE_MARGIN = 1.03  # a note on the edge of the range may be sung a quarter tone outside it
_ONSET_EPS_SHARE = 0.45  # a period must be this much clearer to be taken up than to be kept
_TAIL_EPS_SHARE = 0.05  # and far clearer, if it is much quieter than the last note
_CREAK_MISMATCH = 0.004  # pairs of creaky cycles repeat no better than this
_ROUGH_ERROR = 0.02  # of a mismatch read between decimated lags
_SEARCH_HOPS = 2
_REVIEW_HOPS = 4
_SAME_DIP = 0.06  # periods this close, as a fraction, are one
_MOST_TRIALS = 2  # in one hop, which bounds its time


class Detector:
    tracking: bool
    hops_to_search: int
    memory: NoteMemory
    search: Search
    tracker: Tracker
    trial: Tracker


@inlined
def start_detector(detector: Detector) -> None:
    detector.tracking, detector.hops_to_search = False, 0
    detector.memory.lost_seconds, detector.memory.loudest_rms = math.inf, 0.0


@kernel
def detect(detector: Detector, history: History, patch: Patch, pitch: Pitch) -> None:
    """Bring `pitch` up to date with the newest hop."""
    tracker = detector.tracker
    pitch.continues = detector.tracking and keep_tracking(tracker, history)
    pitch.continues = pitch.continues and _passes(tracker, history, patch, patch.eps)
    if detector.tracking and not pitch.continues:
        detector.hops_to_search = 0
    detector.tracking = pitch.continues

    detector.hops_to_search -= 1
    if detector.hops_to_search <= 0 and history.hop_peak > _QUIETEST_RMS:
        find_dips(detector.search, history, *_followed_periods(history, patch), patch.eps)
        if _try_dips(detector, history, patch):
            pitch.continues = False
        detector.hops_to_search = _REVIEW_HOPS if pitch.continues else _SEARCH_HOPS

    pitch.rms = math.sqrt(tracker.energy)
    remember_hop(detector.memory, tracker, history, pitch, detector.tracking)
    hum = tracker.period_samples * _HUM_BELOW_HZ > history.rate_hz and pitch.rms < _LOUDEST_HUM_RMS
    sung = detector.tracking and not hum and not _below_range(history, patch, tracker.period_samples)
    pitch.continues = pitch.continues and pitch.period_samples > 0
    pitch.period_samples = tracker.period_samples if sung else 0.0
    pitch.mismatch = tracker.mismatch
    span_samples = tracker.window_samples + tracker.period_samples if detector.tracking else window_for(history, 0.0)
    pitch.age_samples = span_samples / 2 + history.lowpass_delay_samples


@inlined
def _followed_periods(history: History, patch: Patch) -> tuple[float, float]:
    """A note below the range is followed too, though not reported, or its formant would pass for a note."""
    return history.rate_hz / (patch.highest_hz * _RANGE_MARGIN), history.rate_hz * _RANGE_MARGIN / LOWEST_HZ


@inlined
def _below_range(history: History, patch: Patch, period_samples: float) -> bool:
    return bool(period_samples * patch.lowest_hz > history.rate_hz * _RANGE_MARGIN)


@inlined
def _passes(tracker: Tracker, history: History, patch: Patch, eps: float) -> bool:
    """The patent's eps test, on a period that is in range and loud enough."""
    shortest_samples, longest_samples = _followed_periods(history, patch)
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
            if trials == _MOST_TRIALS or not _worth_a_trial(tracker, period_samples, search.dip_mismatch[dip]):
                continue
            trials += 1
            if not _beats_tracked_period(detector, history, patch, period_samples):
                continue
        found = start_tracking(tracker, history, period_samples, window_for(history, period_samples))
        eps_share = _TAIL_EPS_SHARE if is_tail(detector.memory, tracker) else _ONSET_EPS_SHARE
        detector.tracking = found and _passes(tracker, history, patch, patch.eps * eps_share)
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
def _beats_tracked_period(detector: Detector, history: History, patch: Patch, period_samples: float) -> bool:
    """Compare both periods at the full rate, over the longer one's window."""
    tracker, trial = detector.tracker, detector.trial
    if _below_range(history, patch, period_samples) and 1 < period_samples / tracker.period_samples < 2.5:
        return False  # the range rules out a slip of an octave
    window_samples = window_for(history, max(period_samples, tracker.period_samples))
    found = start_tracking(trial, history, period_samples, window_samples)
    if not (found and _passes(trial, history, patch, patch.eps * _ONSET_EPS_SHARE)):
        return False
    if trial.period_samples < tracker.period_samples * (1 - _SAME_DIP):
        return _shorter_wins(trial.mismatch, tracker.mismatch)
    if trial.period_samples < tracker.period_samples * (1 + _SAME_DIP):
        return False
    longer_mismatch = trial.mismatch
    still_fits = start_tracking(trial, history, tracker.period_samples, window_samples)
    if still_fits and not _longer_wins(longer_mismatch, trial.mismatch):
        return False
    return longer_mismatch <= _CREAK_MISMATCH or outlasts_creak(detector.memory)


@inlined
def _shorter_wins(shorter_mismatch: float, tracked_mismatch: float) -> bool:
    """Twice a period is still a period, so nearly as good is enough. This notices a leap up an octave."""
    return shorter_mismatch < 1.5 * tracked_mismatch + 0.004


@inlined
def _longer_wins(longer_mismatch: float, tracked_mismatch: float) -> bool:
    """The missing-fundamental check. Creak also repeats better over two cycles, so it takes a wide margin."""
    return longer_mismatch < 0.2 * tracked_mismatch - 0.002
