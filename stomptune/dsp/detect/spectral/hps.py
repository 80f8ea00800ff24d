"""The logarithmic harmonic product spectrum, and the mend for its habit of landing an octave high."""

from typing import Annotated

import numpy as np

from stomptune.dsp.blocks.history import HIGHEST_HZ, LOWEST_HZ
from stomptune.dsp.detect.acceptance import (
    RANGE_MARGIN,
)
from stomptune.dsp.detect.spectral.frame import BINS, Frame, level_at, peak_position
from stomptune.dsp.jit.compiled import Floats, inlined, kernel

_HARMONICS = 5
_HARMONIC_WEIGHT = 0.85  # against the one below; with equal weights a lone partial ties with its subharmonics
_CREST_REACH_HZ = 16.0
_SKIRT_STEEPENING = 2.0
_LOWER_PEAK_SHARE = 0.2
_CHECKED_HARMONICS = 3
_DEEPEST_DIVISOR = 5


class Product:
    crests: Annotated[Floats, BINS]
    values: Annotated[Floats, BINS]


@inlined
def candidate_bins(frame: Frame) -> tuple[int, int]:
    return int(LOWEST_HZ / frame.bin_hz), int(RANGE_MARGIN * HIGHEST_HZ / frame.bin_hz) + 1


@kernel
def _take_crests(product: Product, frame: Frame) -> None:
    """Narrow each peak, or a low candidate would count one partial's two skirts as two harmonics."""
    reach = round(_CREST_REACH_HZ / frame.bin_hz)
    below, here, above, crests = frame.levels, frame.levels[reach:], frame.levels[2 * reach :], product.crests[reach:]
    for index in range(frame.used_bins - 2 * reach):
        shortfall = max(max(below[index], above[index]) - here[index], np.float32(0))
        crests[index] = max(here[index] - np.float32(_SKIRT_STEEPENING) * shortfall, np.float32(0))


@kernel
def take_product(product: Product, frame: Frame) -> None:
    _take_crests(product, frame)
    end = candidate_bins(frame)[1] + 1
    for index in range(end):
        product.values[index] = product.crests[index]
    weight = np.float32(1)
    for harmonic in range(2, _HARMONICS + 1):
        weight *= np.float32(_HARMONIC_WEIGHT)
        for index in range(min(end, frame.used_bins // harmonic)):
            product.values[index] += weight * product.crests[index * harmonic]


@kernel
def highest_peak_hz(product: Product, frame: Frame) -> float:
    best, end = candidate_bins(frame)
    for index in range(best, end):
        if product.values[index] > product.values[best]:
            best = index
    return peak_position(product.values, best) * frame.bin_hz


@kernel
def lowered_hz(frame: Frame, peak_hz: float) -> float:
    """A whole fraction of the peak takes its place, if the harmonics that only it explains stand out too."""
    peak_bins = peak_hz / frame.bin_hz
    best_hz, best_share = peak_hz, _LOWER_PEAK_SHARE
    for divisor in range(2, min(_DEEPEST_DIVISOR, int(peak_hz / LOWEST_HZ)) + 1):
        shared, own = 1e-9, 0.0
        for harmonic in range(1, _CHECKED_HARMONICS * divisor + 1):
            prominence = _prominence(frame, peak_bins / divisor, harmonic)
            if harmonic % divisor == 0:
                shared += max(prominence, 0.0)
            else:
                own += prominence / (divisor - 1)
        if own > best_share * shared:
            best_hz, best_share = peak_hz / divisor, own / shared
    return best_hz


@inlined
def _prominence(frame: Frame, spacing_bins: float, harmonic: int) -> float:
    """How far a harmonic stands above the gaps on either side of it."""
    gaps = level_at(frame, (harmonic - 0.5) * spacing_bins) + level_at(frame, (harmonic + 0.5) * spacing_bins)
    return level_at(frame, harmonic * spacing_bins) - gaps / 2
