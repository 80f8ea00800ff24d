"""The recent past of the input, in the three forms that the engine reads."""

import math
from typing import Annotated

import numpy as np

from stomptune.dsp.blocks.low_cut import LowCut, cut_lows, pass_through, tune_low_cut
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, larger, largest, load, splat, store, total

LOWEST_HZ = 50.0
HIGHEST_HZ = 2756.0
LOWEST_RATE_HZ = 8000
HIGHEST_RATE_HZ = 192000
LONGEST_HOP_SAMPLES = 128  # at the highest rate
LONGEST_PERIOD_SAMPLES = 4096  # likewise

_HISTORY_SECONDS = 0.16
_RING_CAPACITY = 32768  # holds _HISTORY_SECONDS at the highest rate
_COARSE_RING = 1024
_COARSE_RATE_HZ = 5500  # at least; 8:1 at 44.1 kHz
_HOP_SECONDS = 0.0006  # at least; 32 samples at 44.1 kHz
_DECIMATOR_CAPACITY = 128
_HIGHPASS_HZ = 60.0
_LOWPASS_HZ = 2000.0
_INAUDIBLE = 1e-15  # flushed to zero, because denormal numbers are slow
_LOUDEST = 1e6  # squares of this still sum in float32


class History:
    """Each ring is stored twice in a row, so any stretch that ends at the present is contiguous."""

    rate_hz: float
    hop_samples: int  # the engine decides once a hop
    decimation: int
    ring_samples: int
    count: int  # samples heard so far
    hop_peak: float

    highpass_pole: float
    lowpass_gain: float
    lowpass_feedback1: float
    lowpass_feedback2: float
    lowpass_delay_samples: float
    last_input: float
    last_highpassed: float
    last_lowpassed1: float
    last_lowpassed2: float
    bass_cut_hz: float  # 0, unless a band's bass is being kept out of `fine`
    bass_cut: LowCut
    decimator_taps: int
    decimator: Annotated[Floats, _DECIMATOR_CAPACITY]

    coarse_count: int
    coarse: Annotated[Floats, 2 * _COARSE_RING]  # decimated, for the search
    fine: Annotated[Floats, 2 * _RING_CAPACITY]  # band-limited at the full rate, for the tracker
    sound: Annotated[Floats, 2 * _RING_CAPACITY + LANES]  # untouched, for the shifter


def set_up_history(history: History, rate_hz: int) -> None:
    history.rate_hz = rate_hz
    history.hop_samples = max(LANES, 2 ** math.ceil(math.log2(_HOP_SECONDS * rate_hz)))
    history.decimation = 2 ** int(math.log2(rate_hz / _COARSE_RATE_HZ))
    history.ring_samples = 2 ** math.ceil(math.log2(_HISTORY_SECONDS * rate_hz))
    history.highpass_pole = math.exp(-2 * math.pi * _HIGHPASS_HZ / rate_hz)

    # Two poles at the Butterworth angle.
    angle = 2 * math.pi * min(_LOWPASS_HZ, rate_hz / 6) / rate_hz / math.sqrt(2)
    history.lowpass_feedback1 = 2 * math.exp(-angle) * math.cos(angle)
    history.lowpass_feedback2 = -math.exp(-2 * angle)
    history.lowpass_gain = 1 - history.lowpass_feedback1 - history.lowpass_feedback2
    history.lowpass_delay_samples = (history.lowpass_feedback1 + 2 * history.lowpass_feedback2) / history.lowpass_gain

    taps = np.hanning(3 * history.decimation + 2)[1:-1]
    history.decimator_taps = LANES * math.ceil(len(taps) / LANES)
    history.decimator[history.decimator_taps - len(taps) : history.decimator_taps] = taps / taps.sum()


@inlined
def ring_end(history: History) -> int:
    """The index just past the newest sample of `sound` and, between hops, of `fine`."""
    return ((history.count - 1) & (history.ring_samples - 1)) + 1 + history.ring_samples


@inlined
def coarse_ring_end(history: History) -> int:
    return ((history.coarse_count - 1) & (_COARSE_RING - 1)) + 1 + _COARSE_RING


@inlined
def usable(sample: np.float32) -> np.float32:
    """NaN, infinity and what is next to nothing count as 0."""
    is_sound = (abs(sample) > np.float32(_INAUDIBLE)) & (abs(sample) < np.float32(np.inf))
    return min(max(sample, np.float32(-_LOUDEST)), np.float32(_LOUDEST)) if is_sound else np.float32(0)


@inlined
def append_input(history: History, block: Floats, start: int, count: int) -> None:
    """Append samples that do not cross the end of a hop."""
    first = history.count & (history.ring_samples - 1)
    source = block[start : start + count]
    lower, upper = history.sound[first:], history.sound[first + history.ring_samples :]
    for index in range(count):
        lower[index] = usable(source[index])
    for index in range(count):
        upper[index] = lower[index]
    history.count += count


@kernel
def finish_hop(history: History) -> None:
    """Bring `fine`, `coarse` and `hop_peak` up to the present."""
    end = ring_end(history)
    start = end - history.hop_samples
    _band_limit(history, start)
    if history.bass_cut_hz > 0:
        cut_lows(history.bass_cut, history.fine[start:end], history.fine[start:end])
    peak = splat(0.0)
    for index in range(start, end, LANES):
        store(history.fine, index - history.ring_samples, load(history.fine, index))
        sound = load(history.sound, index)
        peak = larger(peak, sound * sound)
    history.hop_peak = math.sqrt(largest(peak))
    for newest in range(start + history.decimation, end + 1, history.decimation):
        slot = history.coarse_count & (_COARSE_RING - 1)
        history.coarse[slot] = history.coarse[slot + _COARSE_RING] = decimated(history, history.fine, newest)
        history.coarse_count += 1


@inlined
def move_bass_cut(history: History, corner_hz: float) -> None:
    """Call it between hops, and move it by degrees: a moving corner bends the pitch that the detectors hear."""
    if history.bass_cut_hz == 0:
        pass_through(history.bass_cut, history.last_lowpassed1, history.last_lowpassed2)
    history.bass_cut_hz = corner_hz
    tune_low_cut(history.bass_cut, corner_hz / history.rate_hz)


@inlined
def _band_limit(history: History, start: int) -> None:
    """Take out DC and rumble, and the treble, which is mostly breath and too fine for whole lags."""
    sound, fine = history.sound[start:], history.fine[start:]
    pole, gain = history.highpass_pole, history.lowpass_gain
    feedback1, feedback2 = history.lowpass_feedback1, history.lowpass_feedback2
    last, highpassed = history.last_input, history.last_highpassed
    lowpassed1, lowpassed2 = history.last_lowpassed1, history.last_lowpassed2
    for index in range(history.hop_samples):
        highpassed = (sound[index] - last) + pole * highpassed
        last = sound[index]
        lowpassed1, lowpassed2 = (gain * highpassed + feedback2 * lowpassed2) + feedback1 * lowpassed1, lowpassed1
        fine[index] = lowpassed1
    if abs(highpassed) + abs(lowpassed1) + abs(lowpassed2) < 1e3 * _INAUDIBLE:
        highpassed = lowpassed1 = lowpassed2 = 0.0
    history.last_input, history.last_highpassed = last, highpassed
    history.last_lowpassed1, history.last_lowpassed2 = lowpassed1, lowpassed2


@inlined
def decimated(history: History, sound: Floats, end: int) -> float:
    """The sample at the low rate whose taps end just before `sound[end]`."""
    products = splat(0.0)
    for tap in range(0, history.decimator_taps, LANES):
        products = products + load(history.decimator, tap) * load(sound, end - history.decimator_taps + tap)
    return total(products)
