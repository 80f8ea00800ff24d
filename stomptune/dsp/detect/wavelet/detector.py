"""Larson's wavelet pitch tracker: the period is the distance between extrema on which two levels agree."""

import math

from stomptune.dsp.blocks.history import LOWEST_HZ, History, ring_end
from stomptune.dsp.detect.acceptance import (
    ONSET_EPS_SHARE,
    QUIETEST_RMS,
    estimate_age_samples,
    is_onset,
    is_singable,
    is_still_periodic,
)
from stomptune.dsp.detect.mismatch import recent_energy
from stomptune.dsp.detect.pitch import Pitch
from stomptune.dsp.detect.tracker import Tracker, keep_tracking, start_tracking, window_for
from stomptune.dsp.detect.wavelet.levels import (
    EXTREMUM_THRESHOLD,
    PAPER_RATE_HZ,
    Levels,
    lift,
    mode_distance,
    set_up_levels,
    take_window,
)
from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.jit.lanes import LANES
from stomptune.dsp.patch import Patch

WINDOW_SECONDS = 1024 / PAPER_RATE_HZ
_TRANSIENT_RMS_RATIO = 4.0
_STRICT_THRESHOLD = 0.92  # passes fewer of the peaks that one cycle holds
_TRUSTED_MISMATCH = 0.015
_FEWEST_CYCLE_SAMPLES = 4
_FRAME_HOPS = 2
_SETTINGS_TRIED = 4  # two windows by two thresholds
_LONGEST_UNCONFIRMED_SECONDS = WINDOW_SECONDS
_SAME_PERIOD = 0.06  # periods this close, as a fraction, are one


class Wavelet:
    window_samples: int
    hops_to_frame: int
    frames_to_report: int  # when just chosen, it says "no pitch" only after trying everything
    is_long: bool  # the next frame's window
    is_strict: bool  # and its threshold
    has_period: bool
    unconfirmed_samples: int  # since a window last gave the period
    levels: Levels
    tracker: Tracker
    trial: Tracker


def set_up_wavelet(wavelet: Wavelet, history: History) -> None:
    wavelet.window_samples = round(WINDOW_SECONDS * history.rate_hz)
    set_up_levels(wavelet.levels, history)


@kernel
def start_wavelet(wavelet: Wavelet, history: History) -> None:
    wavelet.has_period = wavelet.is_long = wavelet.is_strict = False
    wavelet.hops_to_frame = 0
    wavelet.frames_to_report = _SETTINGS_TRIED


@kernel
def detect_wavelet(wavelet: Wavelet, history: History, patch: Patch, pitch: Pitch) -> None:
    """Bring `pitch` up to date with the newest hop."""
    tracker = wavelet.tracker
    wavelet.unconfirmed_samples += history.hop_samples
    wavelet.has_period = (
        wavelet.has_period
        and wavelet.unconfirmed_samples < _LONGEST_UNCONFIRMED_SECONDS * history.rate_hz
        and keep_tracking(tracker, history)
        and is_still_periodic(tracker, history, patch, patch.eps)
    )
    followed_samples = tracker.period_samples if wavelet.has_period else 0.0

    wavelet.hops_to_frame -= 1
    if wavelet.hops_to_frame < 0:
        wavelet.hops_to_frame = _FRAME_HOPS - 1
        if history.hop_peak > QUIETEST_RMS:
            _analyse_frame(wavelet, history, patch, pitch.period_samples)
        wavelet.frames_to_report = 0 if wavelet.has_period else max(wavelet.frames_to_report - 1, 0)
    if wavelet.frames_to_report == 0:
        _report(wavelet, history, patch, followed_samples, pitch)


@inlined
def _report(wavelet: Wavelet, history: History, patch: Patch, followed_samples: float, pitch: Pitch) -> None:
    tracker = wavelet.tracker
    pitch.rms = math.sqrt(tracker.energy)
    is_sung = wavelet.has_period and is_singable(tracker, history, patch)
    pitch.continues = is_sung and pitch.period_samples > 0 and tracker.period_samples == followed_samples
    pitch.period_samples = tracker.period_samples if is_sung else 0.0
    pitch.mismatch = min(tracker.mismatch, 1.0) if wavelet.has_period else 1.0
    pitch.age_samples = estimate_age_samples(tracker, history, wavelet.has_period)


@kernel
def _analyse_frame(wavelet: Wavelet, history: History, patch: Patch, last_samples: float) -> None:
    """Try one window and threshold, which bounds the time. The paper's come first, and the rest in later frames."""
    window_samples = wavelet.window_samples * (2 if wavelet.is_long else 1)  # the paper's holds two cycles of 86 Hz
    if _is_transient(history, window_samples):
        wavelet.is_long, wavelet.is_strict = not wavelet.is_long, False
        return
    take_window(wavelet.levels, history, window_samples)
    threshold_share = _STRICT_THRESHOLD if wavelet.is_strict else EXTREMUM_THRESHOLD
    is_found = _descend(wavelet, history, patch, threshold_share, last_samples)
    if is_found:
        wavelet.unconfirmed_samples = 0
    if is_found and wavelet.tracker.mismatch < _TRUSTED_MISMATCH:
        wavelet.is_long = wavelet.is_strict = False
    elif wavelet.is_strict:
        has_either_found = wavelet.unconfirmed_samples <= _FRAME_HOPS * history.hop_samples
        wavelet.is_long, wavelet.is_strict = not (wavelet.is_long or has_either_found), False
    else:
        wavelet.is_strict = True


@kernel
def _descend(wavelet: Wavelet, history: History, patch: Patch, threshold_share: float, last_samples: float) -> bool:
    """Table I: go down the levels until two in a row agree. True if that gave a period."""
    levels = wavelet.levels
    finer_samples = mode_distance(levels, history, threshold_share, last_samples)
    refused_samples = 0.0
    while levels.stride < levels.last_stride:
        lift(levels)
        coarser_samples = mode_distance(levels, history, threshold_share, last_samples)
        agreed_samples = _agreed_distance(levels, finer_samples, coarser_samples)
        if not _is_same(agreed_samples, refused_samples) and agreed_samples > 0:
            for multiple in (1, 2):  # a strong second harmonic gives two peaks to a cycle
                if _take_up(wavelet, history, patch, multiple * agreed_samples):
                    return True
            refused_samples = agreed_samples
        finer_samples = coarser_samples
    return False


@inlined
def _agreed_distance(levels: Levels, finer_samples: float, coarser_samples: float) -> float:
    """0 if the two levels disagree. `levels` holds the coarser."""
    tolerance_samples = levels.tolerance * levels.stride
    is_too_fine = finer_samples < _FEWEST_CYCLE_SAMPLES * levels.stride  # for the coarser level to have an opinion
    if is_too_fine or abs(coarser_samples - finer_samples) <= tolerance_samples:
        return finer_samples
    sees_every_other = abs(coarser_samples - 2 * finer_samples) <= tolerance_samples
    return coarser_samples if sees_every_other else 0.0


@inlined
def _is_transient(history: History, window_samples: int) -> bool:
    """The voicing rule: the window's first and last thirds differ too much in level."""
    third, end = window_samples // (3 * LANES) * LANES, ring_end(history)
    first = recent_energy(history.fine, end - window_samples + third, third)
    last = recent_energy(history.fine, end, third)
    return max(first, last) > _TRANSIENT_RMS_RATIO**2 * min(first, last)


@kernel
def _take_up(wavelet: Wavelet, history: History, patch: Patch, period_samples: float) -> bool:
    """Refine the period that the levels gave. False if the sound does not repeat after it."""
    tracker, trial = wavelet.tracker, wavelet.trial
    if wavelet.has_period and _is_same(period_samples, tracker.period_samples):
        return True
    if period_samples * LOWEST_HZ > history.rate_hz * (1 + _SAME_PERIOD):
        return False
    if not start_tracking(trial, history, period_samples, window_for(history, period_samples)):
        return False
    if not is_onset(trial, history, patch, patch.eps * ONSET_EPS_SHARE):
        return False
    mismatch = trial.mismatch
    period_samples = _one_cycle(trial, history)
    if wavelet.has_period:
        if _is_same(period_samples, tracker.period_samples):
            return True
        if not _displaces(tracker, period_samples, mismatch):
            return False
    wavelet.has_period = start_tracking(tracker, history, period_samples, window_for(history, period_samples))
    return wavelet.has_period


@inlined
def _displaces(tracker: Tracker, period_samples: float, mismatch: float) -> bool:
    """One stray window must not break a note. Any multiple of a period repeats too, so a longer one needs a margin."""
    if period_samples < tracker.period_samples:
        return mismatch < _nearly(tracker.mismatch)
    return mismatch < 0.2 * tracker.mismatch - 0.002


@inlined
def _nearly(mismatch: float) -> float:
    return 1.5 * mismatch + 0.004


@kernel
def _one_cycle(trial: Tracker, history: History) -> float:
    """A level with few samples to a cycle misses some extrema, so its distance can span several cycles."""
    period_samples, window_samples = trial.period_samples, trial.window_samples
    as_good = _nearly(trial.mismatch)
    for cycles in (4, 3, 2):
        part_samples = period_samples / cycles
        is_found = start_tracking(trial, history, part_samples, window_samples)
        interpolation_error = 1 / part_samples**2  # of a mismatch read between a few lags
        if is_found and trial.mismatch < as_good + interpolation_error and _is_same(trial.period_samples, part_samples):
            return trial.period_samples
    return period_samples


@inlined
def _is_same(period_samples: float, other_samples: float) -> bool:
    return abs(period_samples - other_samples) <= _SAME_PERIOD * other_samples
