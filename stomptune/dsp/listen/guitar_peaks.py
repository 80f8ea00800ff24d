"""The peaks of a guitar's spectrum, in three steps that each fit in one hop.

The window reaches back only to the last strum, so a new chord is not blurred by the old, and grows while it rings.
"""

import math
from typing import Annotated

from stomptune.dsp.blocks.fft import to_spectrum
from stomptune.dsp.blocks.hanning import hanning_at
from stomptune.dsp.blocks.history import History
from stomptune.dsp.jit.compiled import Complexes, Doubles, Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, lane_numbers, load, splat, store
from stomptune.dsp.listen.guitar_input import COARSE_SAMPLES, GuitarInput, coarse_end

# The numbers of the `guitar_` modules and `chord_finder` were tuned on guitars like those of `bench_following`.
_SHORTEST_SECONDS = 0.045
_LONGEST_SECONDS = 0.15
_LOWEST_HZ, _HIGHEST_HZ = 60.0, 1150.0
MOST_PEAKS = 96
_SILENT_AMPLITUDE = 3e-4  # −70 dBFS
_FAINT_SHARE = 0.02  # of the highest peak
_HUM_SHARE = 0.9  # of the peaks' energy
_HUM_TOLERANCE = 0.002  # of the frequency. The mains is steadier than a guitar is in tune
_DYING_SHARE = 0.75  # of the energy
_KICK_HZ = 140.0
_HUM_SECONDS = 1.5
_PEAK_TOLERANCE_BINS = 0.15  # of a transform as long as the window


class GuitarPeaks:
    window_seconds: float  # 0 while there is nothing to analyse
    bin_hz: float
    hum_energy: float  # the most of late, while the peaks have been on the mains
    count: int
    hertz: Annotated[Doubles, MOST_PEAKS]
    amplitudes: Annotated[Doubles, MOST_PEAKS]
    frame: Annotated[Floats, COARSE_SAMPLES]
    spectrum: Annotated[Complexes, COARSE_SAMPLES // 2 + 1]


@inlined
def forget_guitar(peaks: GuitarPeaks) -> None:
    peaks.window_seconds, peaks.count = 0.0, 0


@kernel
def cut_frame(peaks: GuitarPeaks, guitar: GuitarInput, history: History) -> None:
    rate_hz = history.rate_hz / history.decimation
    samples = min(int(min(guitar.strum_seconds, _LONGEST_SECONDS) * rate_hz), COARSE_SAMPLES) & -LANES
    peaks.window_seconds = samples / rate_hz if guitar.strum_seconds >= _SHORTEST_SECONDS else 0.0
    if peaks.window_seconds == 0:
        return
    peaks.bin_hz, oldest = rate_hz / COARSE_SAMPLES, coarse_end(guitar) - samples
    for first in range(0, samples, LANES):
        window = hanning_at((splat(first + 0.5) + lane_numbers()) * splat(2 / samples) - splat(1.0))
        store(peaks.frame, first, window * splat(4 / samples) * load(guitar.coarse, oldest + first))
    for first in range(samples, COARSE_SAMPLES, LANES):
        store(peaks.frame, first, splat(0.0))


@inlined
def transform_frame(peaks: GuitarPeaks) -> None:
    if peaks.window_seconds > 0:
        to_spectrum(peaks.frame[:], peaks.spectrum[:])


@kernel
def find_peaks(peaks: GuitarPeaks) -> None:
    peaks.count = 0
    if peaks.window_seconds == 0:
        return
    powers, highest = peaks.frame, 0.0  # the frame is done with
    first, last = int(_LOWEST_HZ / peaks.bin_hz), int(_HIGHEST_HZ / peaks.bin_hz)
    for index in range(first - 1, last + 1):
        powers[index] = peaks.spectrum[index].real ** 2 + peaks.spectrum[index].imag ** 2
        highest = max(highest, powers[index])
    if highest < _SILENT_AMPLITUDE**2:
        return
    for index in range(first, last):
        is_peak = (
            powers[index] > max(powers[index - 1], _FAINT_SHARE**2 * highest) and powers[index] >= powers[index + 1]
        )
        if is_peak and peaks.count < MOST_PEAKS:
            below, top, above = math.sqrt(powers[index - 1]), math.sqrt(powers[index]), math.sqrt(powers[index + 1])
            peaks.hertz[peaks.count] = peaks.bin_hz * (
                index + (above - below) / (2 * (2 * top - below - above) + 1e-30)
            )
            peaks.amplitudes[peaks.count] = top
            peaks.count += 1


@kernel
def is_hum(peaks: GuitarPeaks, seconds: float) -> bool:
    """The mains' harmonics make a fine major chord. So does a sharp guitar's G, but that dies away."""
    on_50_hz = on_60_hz = whole = 0.0
    for peak in range(peaks.count):
        hertz, energy = peaks.hertz[peak], peaks.amplitudes[peak] ** 2
        energy *= hertz > _KICK_HZ
        tolerance_hz = _HUM_TOLERANCE * hertz + _PEAK_TOLERANCE_BINS / peaks.window_seconds
        on_50_hz += energy * (abs((hertz + 25) % 50 - 25) < tolerance_hz)
        on_60_hz += energy * (abs((hertz + 30) % 60 - 30) < tolerance_hz)
        whole += energy
    is_on_mains = max(on_50_hz, on_60_hz) > _HUM_SHARE * whole
    peaks.hum_energy = max(whole, peaks.hum_energy * (1 - seconds / _HUM_SECONDS)) if is_on_mains else 0.0
    return is_on_mains and whole > _DYING_SHARE * peaks.hum_energy
