"""The cepstrum, weighted to make up for its decay, and the bias that it lends to the harmonic product."""

from typing import Annotated

import numpy as np

from stomptune.dsp.blocks.fft import to_frame
from stomptune.dsp.blocks.history import HIGHEST_HZ, LOWEST_HZ
from stomptune.dsp.detect.acceptance import (
    RANGE_MARGIN,
)
from stomptune.dsp.detect.spectral.frame import BINS, FFT_SAMPLES, Frame, peak_position
from stomptune.dsp.detect.spectral.hps import Product, candidate_bins
from stomptune.dsp.jit.compiled import Complexes, Floats, inlined, kernel

_BIN_STEP = 2  # every second bin is enough, and halves the step of quefrency
_WEIGHT_PER_SECOND = 250.0
# How high an earlier peak must be to count. A low note's train decays fast, so there it takes more.
_EARLIER_PEAK_SHARE = 0.6
_LOW_EARLIER_PEAK_SHARE = 0.9
_LOW_BELOW_HZ = 300.0


class Cepstrum:
    levels: Annotated[Complexes, BINS]
    values: Annotated[Floats, FFT_SAMPLES]


@inlined
def _rate_hz(frame: Frame) -> float:
    """Steps of quefrency in a second."""
    return _BIN_STEP * FFT_SAMPLES * frame.bin_hz


@kernel
def take_cepstrum(cepstrum: Cepstrum, frame: Frame) -> None:
    for index in range(frame.used_bins // _BIN_STEP):
        cepstrum.levels[index] = frame.levels[index * _BIN_STEP]
    to_frame(cepstrum.levels, cepstrum.values)


@inlined
def _weight(frame: Frame, quefrency: float) -> float:
    return 1 + _WEIGHT_PER_SECOND * quefrency / _rate_hz(frame)


@kernel
def cepstral_peak_hz(cepstrum: Cepstrum, frame: Frame) -> float:
    """The highest weighted peak, or 0 if there is none."""
    values, best, best_height = cepstrum.values, 0, 0.0
    for index in range(int(_rate_hz(frame) / HIGHEST_HZ), int(_rate_hz(frame) / LOWEST_HZ) + 2):
        if values[index - 1] < values[index] >= values[index + 1]:
            height = values[index] * _weight(frame, index)
            if height > best_height:
                best, best_height = index, height
    return _rate_hz(frame) / peak_position(values, best) if best else 0.0


@kernel
def raised_hz(cepstrum: Cepstrum, frame: Frame, peak_hz: float) -> float:
    """The weighting can favour a later peak of the train; go back to the first of an unbroken one."""
    quefrency = _rate_hz(frame) / peak_hz
    height = _height_at(cepstrum, quefrency)
    for divisor in range(int(RANGE_MARGIN * HIGHEST_HZ / peak_hz), 1, -1):
        least_height = height * (_LOW_EARLIER_PEAK_SHARE if peak_hz * divisor < _LOW_BELOW_HZ else _EARLIER_PEAK_SHARE)
        multiple = 1
        while multiple < divisor and _height_at(cepstrum, quefrency * multiple / divisor) > least_height:
            multiple += 1
        if multiple == divisor:
            return peak_hz * divisor
    return peak_hz


@inlined
def _height_at(cepstrum: Cepstrum, quefrency: float) -> float:
    whole = int(quefrency)
    return float(cepstrum.values[whole] + (quefrency - whole) * (cepstrum.values[whole + 1] - cepstrum.values[whole]))


@kernel
def bias_product(product: Product, cepstrum: Cepstrum, frame: Frame) -> None:
    """Multiply each bin by the highest value of the cepstrum that falls in it."""
    first, end = candidate_bins(frame)
    span = _BIN_STEP * FFT_SAMPLES  # a bin's number times its quefrency
    for index in range(first - 1, end + 1):
        height = max(0.0, _height_at(cepstrum, span / index))
        for quefrency in range(int(span / (index + 0.5)) + 1, int(span / (index - 0.5)) + 1):
            height = max(height, cepstrum.values[quefrency])
        product.values[index] *= np.float32(height * _weight(frame, span / index))


@kernel
def sharpened_hz(cepstrum: Cepstrum, frame: Frame, peak_hz: float) -> float:
    """Low down, quefrency has the finer steps, so take the cepstrum's peak within a bin of the product's."""
    shortest = int(_rate_hz(frame) / (peak_hz + frame.bin_hz))
    longest = int(_rate_hz(frame) / (peak_hz - frame.bin_hz)) + 1
    if longest - shortest < 4:
        return peak_hz
    best = shortest
    for index in range(shortest, longest + 1):
        if cepstrum.values[index] > cepstrum.values[best]:
            best = index
    return _rate_hz(frame) / peak_position(cepstrum.values, best)
