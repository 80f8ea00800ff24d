"""From one coarse estimate a frame to a fine period every hop: the check against past frames, and the refinement."""

import math

from stomptune.dsp.blocks.history import LOWEST_HZ, History
from stomptune.dsp.detect.acceptance import (
    RANGE_MARGIN,
    estimate_age_samples,
    is_periodic,
    is_singable,
)
from stomptune.dsp.detect.pitch import Pitch
from stomptune.dsp.detect.tracker import Tracker, keep_tracking, start_tracking, window_for
from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.patch import Patch

_SAME_NOTE = 0.07  # periods this close, as a fraction, are one
_DOUBT_SECONDS = 0.02  # how long frames must disagree with a period that still fits the sound
_ONSET_EPS_SHARE = 0.55  # laxer than the others', since a whole frame has already vouched for the period


class Refiner:
    is_following: bool
    is_unbroken: bool  # since the last report
    doubt_seconds: float
    tracker: Tracker


@kernel
def refine(refiner: Refiner, history: History, patch: Patch) -> None:
    """Measure the chosen period again on the newest hop."""
    if refiner.is_following:
        refiner.is_following = keep_tracking(refiner.tracker, history)
        refiner.is_following = refiner.is_following and _fits(refiner.tracker, history, patch, patch.eps)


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
        if refiner.doubt_seconds < _DOUBT_SECONDS:
            return
    refiner.doubt_seconds, refiner.is_unbroken = 0.0, False
    refiner.is_following = (
        start_tracking(tracker, history, period_samples, window_for(history, period_samples))
        and _is_same_note(tracker.period_samples, period_samples)
        and _fits(tracker, history, patch, patch.eps * _ONSET_EPS_SHARE)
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


@inlined
def _fits(tracker: Tracker, history: History, patch: Patch, eps: float) -> bool:
    """Breath and rumble cross zero too seldom to be classed unvoiced, so the sound must also repeat."""
    return is_periodic(tracker, history, patch, eps) and is_singable(tracker, history, patch)
