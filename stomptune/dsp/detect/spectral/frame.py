"""The log spectrum of the newest sound, which all three spectral detectors read."""

import math
from typing import Annotated

import numpy as np

from stomptune.dsp.blocks.fft import to_spectrum
from stomptune.dsp.blocks.history import History, ring_end
from stomptune.dsp.jit.compiled import Complexes, Floats, inlined, kernel

FFT_SAMPLES = 2048  # at a quarter of 44.1 kHz, the paper's 5.4 Hz a bin
BINS = FFT_SAMPLES // 2 + 1

_RATE_HZ = 11025  # roughly
_WINDOW_SECONDS = 0.052  # four cycles of E2, so that its harmonics stand apart
_TOP_HZ = 4000.0
_FLOOR_POWER_SHARE = 1e-4  # of the strongest bin
_CENTRING_HARMONICS = 3
_CENTRING_REACH = 0.15  # of the gap between harmonics


class Frame:
    stride: int
    window_samples: int
    bin_hz: float
    used_bins: int
    window: Annotated[Floats, FFT_SAMPLES // 2]
    samples: Annotated[Floats, FFT_SAMPLES]
    spectrum: Annotated[Complexes, BINS]
    levels: Annotated[Floats, BINS]  # the log of the power over a floor, so 0 where there is nothing


def set_up_frame(frame: Frame, history: History) -> None:
    frame.stride = max(1, round(history.rate_hz / _RATE_HZ))
    rate_hz = history.rate_hz / frame.stride
    frame.window_samples = round(_WINDOW_SECONDS * rate_hz)
    frame.window[: frame.window_samples] = np.hanning(frame.window_samples + 2)[1:-1] / frame.stride
    frame.bin_hz = rate_hz / FFT_SAMPLES
    frame.used_bins = min(BINS - 1, round(_TOP_HZ / frame.bin_hz))


@kernel
def cut_frame(frame: Frame, history: History) -> None:
    """Window the newest sound. It is band-limited already, so a plain mean is enough to lower its rate."""
    fine = history.fine[ring_end(history) - frame.window_samples * frame.stride :]
    for index in range(frame.window_samples):
        summed = np.float32(0)
        for step in range(frame.stride):
            summed += fine[index * frame.stride + step]
        frame.samples[index] = summed * frame.window[index]


@inlined
def transform_frame(frame: Frame) -> None:
    to_spectrum(frame.samples, frame.spectrum)


@kernel
def take_levels(frame: Frame) -> None:
    """The floor keeps a missing harmonic, whose log has no bottom, from outvoting those that are there."""
    strongest = np.float32(1e-12)
    for index in range(frame.used_bins):
        value = frame.spectrum[index]
        frame.levels[index] = value.real * value.real + value.imag * value.imag
        strongest = max(strongest, frame.levels[index])
    scale = np.float32(1 / (strongest * _FLOOR_POWER_SHARE))
    for index in range(frame.used_bins):
        frame.levels[index] = math.log(np.float32(1) + scale * frame.levels[index])


@kernel
def centred_hz(frame: Frame, rough_hz: float) -> float:
    """Move an estimate on to the peaks of its first harmonics. A broad peak of the cepstrum can be a semitone out."""
    spacing_bins = rough_hz / frame.bin_hz
    reach = int(_CENTRING_REACH * spacing_bins) + 1
    summed_bins = summed_weight = 0.0
    for harmonic in range(1, _CENTRING_HARMONICS + 1):
        middle = round(harmonic * spacing_bins)
        if middle + reach >= frame.used_bins:
            break
        best = middle
        for index in range(middle - reach, middle + reach + 1):
            if frame.levels[index] > frame.levels[best]:
                best = index
        if abs(best - middle) < reach:
            weight = frame.levels[best] ** 2
            summed_bins += weight * peak_position(frame.levels, best)
            summed_weight += weight * harmonic
    return frame.bin_hz * summed_bins / summed_weight if summed_weight > 1 else rough_hz


@inlined
def level_at(frame: Frame, position_bins: float) -> float:
    return float(frame.levels[min(int(position_bins + 0.5), BINS - 1)])


@inlined
def peak_position(values: Floats, index: int) -> float:
    """The top of the parabola through a peak and its neighbours."""
    before, here, after = values[index - 1], values[index], values[index + 1]
    bend = 2 * here - before - after
    return float(index + min(max(0.5 * (after - before) / bend, -0.5), 0.5)) if bend > 0 else float(index)
