"""Larson's wavelet pitch tracker: the period is the distance between extrema on which two levels agree."""

import math

from stomptune.dsp.compiled import inlined, kernel
from stomptune.dsp.history import LOWEST_HZ, History, present
from stomptune.dsp.lanes import LANES
from stomptune.dsp.mismatch import recent_energy
from stomptune.dsp.patch import Patch
from stomptune.dsp.pitch import Pitch
from stomptune.dsp.tracker import Tracker, keep_tracking, start_tracking, window_for
from stomptune.dsp.wavelet_levels import PAPER_RATE_HZ, Levels, lift, mode_distance, set_up_levels, take_window

WINDOW_SECONDS = 1024 / PAPER_RATE_HZ
_TRANSIENT_RMS_RATIO = 4.0
_FRAME_HOPS = 2
_LONGEST_UNCONFIRMED_SECONDS = WINDOW_SECONDS
_QUIETEST_RMS = 1e-4  # −80 dBFS
_HUM_BELOW_HZ = 63.0
_LOUDEST_HUM_RMS = 0.005  # −46 dBFS
_RANGE_MARGIN = 1.03  # a note on the edge of the range may be sung a quarter tone outside it
_ONSET_EPS_SHARE = 0.45  # a period must be this much clearer to be taken up than to be kept
_SAME_PERIOD = 0.06  # periods this close, as a fraction, are one


class Wavelet:
    window_samples: int
    hops_to_frame: int
    has_period: bool
    unconfirmed_samples: int  # since a window last gave the period
    levels: Levels
    refiner: Tracker
    trial: Tracker


def set_up_wavelet(wavelet: Wavelet, history: History) -> None:
    wavelet.window_samples = round(WINDOW_SECONDS * history.rate_hz)
    set_up_levels(wavelet.levels, history)


@kernel
def start_wavelet(wavelet: Wavelet, history: History) -> None:
    wavelet.has_period, wavelet.hops_to_frame = False, 0


@kernel
def detect_wavelet(wavelet: Wavelet, history: History, patch: Patch, pitch: Pitch) -> None:
    """Bring `pitch` up to date with the newest hop."""
    refiner = wavelet.refiner
    wavelet.unconfirmed_samples += history.hop_samples
    wavelet.has_period = (
        wavelet.has_period
        and wavelet.unconfirmed_samples < _LONGEST_UNCONFIRMED_SECONDS * history.rate_hz
        and keep_tracking(refiner, history)
        and _repeats(refiner, history, patch, patch.eps)
    )
    followed_samples = refiner.period_samples if wavelet.has_period else 0.0

    wavelet.hops_to_frame -= 1
    if wavelet.hops_to_frame < 0 and history.hop_peak > _QUIETEST_RMS:
        wavelet.hops_to_frame = _FRAME_HOPS - 1
        # The paper's window holds two cycles only down to 86 Hz.
        for window_samples in (wavelet.window_samples, 2 * wavelet.window_samples):
            if _analyse(wavelet, history, patch, window_samples, pitch.period_samples):
                break

    pitch.rms = math.sqrt(refiner.energy)
    is_sung = wavelet.has_period and _is_wanted(history, patch, refiner.period_samples, pitch.rms)
    pitch.continues = is_sung and pitch.period_samples > 0 and refiner.period_samples == followed_samples
    pitch.period_samples = refiner.period_samples if is_sung else 0.0
    pitch.mismatch = min(refiner.mismatch, 1.0) if wavelet.has_period else 1.0
    span_samples = refiner.window_samples + refiner.period_samples if wavelet.has_period else window_for(history, 0.0)
    pitch.age_samples = span_samples / 2 + history.lowpass_delay_samples


@kernel
def _analyse(wavelet: Wavelet, history: History, patch: Patch, window_samples: int, last_period_samples: float) -> bool:
    """Table I: go down the levels until two in a row agree. True if that gave a period."""
    if _is_transient(history, window_samples):
        return False
    levels = wavelet.levels
    take_window(levels, history, window_samples)
    finer_samples = mode_distance(levels, history, last_period_samples)
    refused_samples = 0.0
    while levels.stride < levels.last_stride:
        lift(levels)
        coarser_samples = mode_distance(levels, history, last_period_samples)
        agree = finer_samples > 0 and abs(coarser_samples - finer_samples) <= levels.tolerance * levels.stride
        if agree and not _is_same(finer_samples, refused_samples):
            if _take_up(wavelet, history, patch, finer_samples):
                wavelet.unconfirmed_samples = 0
                return True
            refused_samples = finer_samples
        finer_samples = coarser_samples
    return False


@inlined
def _is_transient(history: History, window_samples: int) -> bool:
    """The voicing rule: the window's first and last thirds differ too much in level."""
    third, end = window_samples // (3 * LANES) * LANES, present(history)
    first = recent_energy(history.fine, end - window_samples + third, third)
    last = recent_energy(history.fine, end, third)
    return max(first, last) > _TRANSIENT_RMS_RATIO**2 * min(first, last)


@kernel
def _take_up(wavelet: Wavelet, history: History, patch: Patch, period_samples: float) -> bool:
    """Refine the period that the levels gave. False if the sound does not repeat after it."""
    refiner, trial = wavelet.refiner, wavelet.trial
    if wavelet.has_period and _is_same(period_samples, refiner.period_samples):
        return True
    if period_samples * LOWEST_HZ > history.rate_hz * (1 + _SAME_PERIOD):
        return False
    lag_samples, window_samples = period_samples, window_for(history, period_samples)
    if not start_tracking(trial, history, lag_samples, window_samples):
        return False
    if not _repeats(trial, history, patch, patch.eps * _ONSET_EPS_SHARE):
        return False
    if wavelet.has_period and _is_same(trial.period_samples, refiner.period_samples):
        return True
    wavelet.has_period = start_tracking(refiner, history, trial.period_samples, window_samples)
    return wavelet.has_period


@inlined
def _is_same(period_samples: float, other_samples: float) -> bool:
    return abs(period_samples - other_samples) <= _SAME_PERIOD * other_samples


@inlined
def _repeats(refiner: Tracker, history: History, patch: Patch, eps: float) -> bool:
    """A note below the range is followed too, though not reported, or its formant would pass for a note."""
    frequency_hz = history.rate_hz / refiner.period_samples
    in_range = LOWEST_HZ / _RANGE_MARGIN <= frequency_hz <= patch.highest_hz * _RANGE_MARGIN
    return in_range and refiner.mismatch <= eps and refiner.energy > _QUIETEST_RMS**2


@inlined
def _is_wanted(history: History, patch: Patch, period_samples: float, rms: float) -> bool:
    frequency_hz = history.rate_hz / period_samples
    is_hum = frequency_hz < _HUM_BELOW_HZ and rms < _LOUDEST_HUM_RMS
    return bool(frequency_hz * _RANGE_MARGIN >= patch.lowest_hz and not is_hum)
