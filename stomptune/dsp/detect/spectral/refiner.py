"""From one coarse estimate a frame to a fine period every hop: the check against past frames, and the refinement."""

import math

from stomptune.dsp.blocks.history import LOWEST_HZ, History
from stomptune.dsp.detect.acceptance import (
    RANGE_MARGIN,
    estimate_age_samples,
    is_onset,
    is_singable,
    is_still_periodic,
)
from stomptune.dsp.detect.pitch import Pitch
from stomptune.dsp.detect.tracker import Tracker, keep_tracking, start_tracking, stretch_window, window_for
from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.patch import Patch

# The most mismatch, against the present period's, with which a shorter or a longer one displaces it.
_SHORTER_RATIO = 2.0
_LONGER_RATIO = 0.25
_STRETCH_PER_MISMATCH = 8.0
_SAME_NOTE = 0.1  # periods this close, as a fraction, are one
_DOUBT_SECONDS = 0.012  # how long frames must disagree with a period that still fits the sound
_ONSET_EPS_SHARE = 0.8  # laxer than the others', since a whole frame has already vouched for the period


class Refiner:
    is_following: bool
    is_unbroken: bool  # since the last report
    doubt_seconds: float
    tracker: Tracker
    trial: Tracker


@kernel
def refine(refiner: Refiner, history: History, patch: Patch) -> None:
    """Measure the chosen period again on the newest hop."""
    tracker = refiner.tracker
    refiner.is_following = (
        refiner.is_following
        and keep_tracking(tracker, history)
        and is_still_periodic(tracker, history, patch, patch.eps)
        and is_singable(tracker, history, patch)
    )
    if refiner.is_following:
        stretch_window(tracker, history, _STRETCH_PER_MISMATCH)


@kernel
def take_estimate(refiner: Refiner, history: History, patch: Patch, estimate_hz: float, frame_seconds: float) -> None:
    """`estimate_hz` is 0 for a frame that is not voiced."""
    if estimate_hz * RANGE_MARGIN < patch.lowest_hz:
        estimate_hz *= 2  # the range rules out a slip of an octave
    if not patch.lowest_hz / RANGE_MARGIN / (1 + _SAME_NOTE) < estimate_hz < patch.highest_hz * (1 + _SAME_NOTE):
        refiner.is_following = False
        return
    tracker, period_samples = refiner.tracker, history.rate_hz / max(estimate_hz, LOWEST_HZ)
    if refiner.is_following:
        agrees = _is_same_note(tracker.period_samples, period_samples)
        refiner.doubt_seconds = 0.0 if agrees else refiner.doubt_seconds + frame_seconds
        if refiner.doubt_seconds < _DOUBT_SECONDS or not _displaces(refiner, history, patch, period_samples):
            return
    refiner.doubt_seconds, refiner.is_unbroken = 0.0, False
    refiner.is_following = _settles(tracker, history, patch, period_samples)


@kernel
def _settles(tracker: Tracker, history: History, patch: Patch, period_samples: float) -> bool:
    """Breath and rumble cross zero too seldom to be classed unvoiced, so the sound must also repeat."""
    return (
        start_tracking(tracker, history, period_samples, window_for(history, period_samples))
        and _is_same_note(tracker.period_samples, period_samples)
        and is_onset(tracker, history, patch, patch.eps * _ONSET_EPS_SHARE)
        and is_singable(tracker, history, patch)
    )


@inlined
def _displaces(refiner: Refiner, history: History, patch: Patch, period_samples: float) -> bool:
    """A rough voice's spectrum misleads for many frames on end, so the sound itself must favour the new period."""
    ratio = _SHORTER_RATIO if period_samples < refiner.tracker.period_samples else _LONGER_RATIO
    return (
        _settles(refiner.trial, history, patch, period_samples)
        and refiner.trial.mismatch < ratio * refiner.tracker.mismatch + 0.004
    )


@kernel
def report(refiner: Refiner, history: History, pitch: Pitch) -> None:
    tracker, is_following = refiner.tracker, refiner.is_following
    pitch.continues = is_following and refiner.is_unbroken
    pitch.period_samples = tracker.period_samples if is_following else 0.0
    pitch.mismatch = tracker.mismatch if is_following else 1.0
    pitch.rms = math.sqrt(tracker.energy)
    pitch.age_samples = estimate_age_samples(tracker, history, is_following)
    refiner.is_unbroken = is_following


@inlined
def _is_same_note(first_samples: float, second_samples: float) -> bool:
    return abs(first_samples - second_samples) < _SAME_NOTE * second_samples
