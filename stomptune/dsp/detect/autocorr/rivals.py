"""Whether another dip is a better period than the one being tracked."""

from stomptune.dsp.blocks.history import History
from stomptune.dsp.detect.acceptance import (
    ONSET_EPS_SHARE,
    is_below_range,
    is_periodic,
)
from stomptune.dsp.detect.autocorr.note_memory import (
    NoteMemory,
    is_settled,
    outlasts_creak,
    was_clear,
)
from stomptune.dsp.detect.autocorr.rasp import is_rasp
from stomptune.dsp.detect.pitch import Expectation
from stomptune.dsp.detect.tracker import Tracker, start_tracking, window_for
from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.patch import Patch

SAME_DIP = 0.06  # periods this close, as a fraction, are one
_CREAK_MISMATCH = 0.004  # pairs of creaky cycles repeat no better than this
_ROUGH_ERROR = 0.02  # of a mismatch read between decimated lags
# A note and the echo of its own harmony share a period of four cycles or more. No singer leaps that far down.
_CHORD_CYCLES = 3.5
_CHORD_MISMATCH = 0.6
# Over a band, a voice and a chord share a longer period. One in the singer's range that fits at all is the voice's.
_RANGE_RATIO = 1.6
_LEAST_MASKING = 0.3
_IN_RANGE_EPS_SHARE = 0.8


@inlined
def is_shared_with_band(expectation: Expectation, longer_samples: float, shorter_samples: float) -> bool:
    """Whether the longer period lies below the singer's range, and the shorter within it."""
    usual_samples = expectation.period_samples
    in_range = usual_samples / _RANGE_RATIO < shorter_samples < usual_samples * _RANGE_RATIO
    is_low = longer_samples > _RANGE_RATIO * max(usual_samples, shorter_samples)
    return bool(expectation.masking > _LEAST_MASKING and in_range and is_low)


@inlined
def in_range_eps(eps: float) -> float:
    return eps * _IN_RANGE_EPS_SHARE


@inlined
def worth_a_trial(tracker: Tracker, period_samples: float, rough_mismatch: float) -> bool:
    if period_samples < tracker.period_samples * (1 - SAME_DIP):
        return _shorter_wins(rough_mismatch - _ROUGH_ERROR, tracker.mismatch)
    if period_samples > tracker.period_samples * (1 + SAME_DIP):
        return _longer_wins(rough_mismatch / 2, tracker.mismatch)
    return False


@kernel
def beats_tracked_period(
    tracker: Tracker,
    trial: Tracker,
    memory: NoteMemory,
    history: History,
    patch: Patch,
    period_samples: float,
    eps: float,
) -> bool:
    """Compare both periods at the full rate, over the longer one's window."""
    if is_below_range(history, patch, period_samples) and 1 < period_samples / tracker.period_samples < 2.5:
        return False  # the range rules out a slip of an octave
    window_samples = window_for(history, max(period_samples, tracker.period_samples))
    found = start_tracking(trial, history, period_samples, window_samples)
    if not (found and is_periodic(trial, history, patch, eps * ONSET_EPS_SHARE)):
        return False
    if trial.period_samples < tracker.period_samples * (1 - SAME_DIP):
        return _shorter_wins(trial.mismatch, tracker.mismatch)
    if trial.period_samples < tracker.period_samples * (1 + SAME_DIP):
        return False
    longer_samples, longer_mismatch = trial.period_samples, trial.mismatch
    if start_tracking(trial, history, tracker.period_samples, window_samples):
        if not _longer_wins(longer_mismatch, trial.mismatch):
            return False
        is_chord = longer_samples > _CHORD_CYCLES * trial.period_samples and trial.mismatch < _CHORD_MISMATCH
        if is_chord and is_settled(memory) and longer_mismatch > _CREAK_MISMATCH:
            return False
        if is_rasp(memory.rasp, history, longer_samples, trial, was_clear(memory)):
            return False
    return longer_mismatch <= _CREAK_MISMATCH or outlasts_creak(memory)


@inlined
def _shorter_wins(shorter_mismatch: float, tracked_mismatch: float) -> bool:
    """Twice a period is still a period, so nearly as good is enough. This notices a leap up an octave."""
    return shorter_mismatch < 1.5 * tracked_mismatch + 0.004


@inlined
def _longer_wins(longer_mismatch: float, tracked_mismatch: float) -> bool:
    """The missing-fundamental check. Creak also repeats better over two cycles, so it takes a wide margin."""
    return longer_mismatch < 0.2 * tracked_mismatch - 0.002
