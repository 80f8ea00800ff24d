"""Gibson's shifter: cut two cycles under a window, and replay such grains at a new rate.

The vowel stays where it is, unless the grains are resampled to move it. A grain is read from the history as it plays,
and so can start before all of it has been heard. A stream renders one hop ahead.
"""

import math
from typing import Annotated

from stomptune.dsp.blocks.hanning import hanning_at
from stomptune.dsp.blocks.history import LONGEST_HOP_SAMPLES, History, ring_end
from stomptune.dsp.blocks.sinc import REACH_SAMPLES, Sinc, read_at_speed, set_up_dull_sinc, taps_for
from stomptune.dsp.detect.pitch import Contour, Pitch, period_at, steady_slope
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, Lanes, lane_numbers, larger, load, load_one, splat, store
from stomptune.dsp.shift.grains.formant import Formant, lowpass_for, set_up_formant, speed_for
from stomptune.dsp.shift.grains.level import Scratch, measure_grain, replayed_peak
from stomptune.dsp.shift.grains.pulse import Pulse, find_pulse

_MOST_GRAINS = 24
_MOST_OVERLAP = 8
_HIGHEST_HZ = 4000.0
_SLACK_CYCLES = 0.1  # keeps a wavering pitch from repeating and dropping cycles by turns
_LEVEL_INTERVAL_SECONDS = 0.003
_LEVEL_SECONDS = 0.012
_NEW_SPACING = 0.03  # a change this large calls for a new gain at once
_GREATEST_GAIN = 40.0
_FASTEST_GROWTH = 1.6  # from one measurement to the next, so that a moment's wrong pitch is not amplified
_HIGHEST_BOOST_HZ = 5000.0  # only low harmonics cancel; above them a boost would just add hiss
# An octave up cancels the fundamental. If little else is left, narrower grains let some of it through.
_NARROW_ABOVE_GAIN = 8.0
_WIDEN_BELOW_GAIN = 4.0
_WIDTH_STEP = 0.03
_PULSE_TOLERANCE_CYCLES = 0.03  # within this, the grains of a steady note stay exactly alike
_FASTEST_SLIDE_CYCLES = 0.03
_LEAST_CLARITY = 0.05
_ONSET_RISE = 8.0  # an input this far above the measured grain is a new sound, which will not cancel as that did


class Source:
    """What all streams share: the cycles that they cut from, and their tools."""

    period_samples: float  # the last one heard
    note: float
    slope_per_sample: float
    age_samples: float
    pulse: Pulse
    dull_sinc: Sinc
    formant: Formant
    scratch: Scratch


class Grain:
    centre_samples: float  # from the start of the next hop
    rise_samples: float
    fall_samples: float
    offset: float
    speed: float
    delay_samples: float  # at its centre
    whole_delay_samples: int
    taps: Annotated[Floats, LANES]  # the gain, and the fraction of the delay or, if it is resampled, a lowpass


class Stream:
    least_delay_samples: float
    formant_semitones: float
    speed: float  # of new grains, which follows from that
    delay_samples: float  # of the newest grain
    centre_samples: float  # likewise
    is_starting: bool
    width: float  # of a grain, as a share of two cycles
    gain: float
    offset: float
    levelled_count: int
    levelled_spacing_samples: float  # in samples of the input
    levelled_peak: float  # of the measured grain; kept by `foreseen_peak`
    grain_count: int
    grains: Annotated[list[Grain], _MOST_GRAINS]
    hop: Annotated[Floats, LONGEST_HOP_SAMPLES]


def set_up_source(source: Source, rate_hz: int) -> None:
    set_up_dull_sinc(source.dull_sinc, _HIGHEST_BOOST_HZ / rate_hz)
    set_up_formant(source.formant)


@kernel
def follow_source(source: Source, history: History, pitch: Pitch, contour: Contour) -> None:
    """With no pitch, the last cycle length stands while the streams fade."""
    if pitch.period_samples == 0:
        source.slope_per_sample = source.pulse.clarity = source.pulse.due_count = 0.0
        return
    source.period_samples, source.age_samples = pitch.period_samples, pitch.age_samples
    source.slope_per_sample = steady_slope(contour, pitch, history)
    source.note = contour.note + 12 * math.log2(contour.period_samples / pitch.period_samples)
    find_pulse(source.pulse, history, pitch.period_samples)


@inlined
def start_stream(stream: Stream, source: Source, delay_samples: float) -> None:
    """Begin at full level, as if grains had been playing all along. The caller fades it in."""
    stream.delay_samples, stream.centre_samples = delay_samples, -source.period_samples
    stream.grain_count, stream.is_starting, stream.width = 0, True, 1.0
    stream.levelled_spacing_samples = stream.gain = 0.0


@inlined
def centre_on_pulse(stream: Stream, source: Source, history: History) -> None:
    """For a stream just started that need not be in phase with anything."""
    stream.delay_samples = history.count + stream.centre_samples - source.pulse.time_samples


@inlined
def slide_to_pulse(stream: Stream, source: Source, history: History) -> None:
    """For a stream just started that must keep its delay: the window alone moves."""
    cut_time_samples = history.count + stream.centre_samples - stream.delay_samples
    stream.centre_samples -= (cut_time_samples - source.pulse.time_samples) % source.period_samples


@kernel
def play_stream(stream: Stream, source: Source, history: History, sinc: Sinc, note: float) -> None:
    """Fill `stream.hop` with the next hop at this pitch."""
    spacing_samples = max(source.period_samples * math.exp2((source.note - note) / 12), history.rate_hz / _HIGHEST_HZ)
    stream.speed = speed_for(stream.formant_semitones)
    widest_half_samples = source.period_samples / stream.speed
    while True:
        half_samples = min(stream.width * widest_half_samples, _MOST_OVERLAP / 2 * spacing_samples)
        if stream.centre_samples + spacing_samples - half_samples >= history.hop_samples:
            break
        _add_grain(stream, source, history, sinc, spacing_samples, half_samples)
    stream.is_starting = False
    for first in range(0, history.hop_samples, LANES):
        store(stream.hop, first, splat(0.0))
    for index in range(stream.grain_count - 1, -1, -1):
        grain = stream.grains[index]
        if grain.speed != 1:
            _resample_grain(grain, source.formant, history, sinc)
        _play_grain(grain, source.formant, history, stream.hop)
        grain.centre_samples -= history.hop_samples
        if grain.centre_samples + grain.fall_samples <= 0:
            stream.grain_count -= 1
            stream.grains[index] = stream.grains[stream.grain_count]
    stream.centre_samples -= history.hop_samples


@inlined
def foreseen_peak(stream: Stream, source: Source, history: History) -> float:
    """How high the grains will peak, up to a cycle from now; or 0 with no news. Ask before another stream plays."""
    scratch, peak = source.scratch, 0.0
    if stream.levelled_count == history.count and stream.levelled_spacing_samples != 0:
        stream.levelled_peak = replayed_peak(scratch, scratch.grain_samples)
        peak = replayed_peak(scratch, round(stream.levelled_spacing_samples))
    if history.hop_peak > _ONSET_RISE * stream.levelled_peak:
        peak = max(peak, history.hop_peak)
    return stream.gain * peak


@kernel
def _add_grain(
    stream: Stream, source: Source, history: History, sinc: Sinc, spacing_samples: float, half_samples: float
) -> None:
    stream.centre_samples += spacing_samples
    if not stream.is_starting:  # after a leap upwards the grain may be overdue
        stream.centre_samples = max(stream.centre_samples, half_samples / 2)
    _step_whole_cycles(stream, source, history, spacing_samples)
    if not stream.is_starting:
        _slide_towards_pulse(stream, source, history, spacing_samples)
    _match_level(stream, source, history, stream.speed * spacing_samples, stream.speed * half_samples)
    if stream.grain_count == _MOST_GRAINS:
        return
    grain = stream.grains[stream.grain_count]
    stream.grain_count += 1
    grain.centre_samples, grain.fall_samples = stream.centre_samples, half_samples
    grain.rise_samples = half_samples if stream.is_starting else min(half_samples, stream.centre_samples)
    grain.offset, grain.whole_delay_samples = stream.gain * stream.offset, int(stream.delay_samples)
    grain.delay_samples, grain.speed = stream.delay_samples, stream.speed
    taps = taps_for(sinc, stream.delay_samples) if stream.speed == 1 else lowpass_for(source.formant, stream.speed)
    dull_taps = taps_for(source.dull_sinc, stream.delay_samples if stream.speed == 1 else 0.0)
    boost = splat(max(0.0, stream.gain - 1)) * dull_taps
    store(grain.taps, 0, splat(min(stream.gain, 1.0)) * taps + boost)


@inlined
def _step_whole_cycles(stream: Stream, source: Source, history: History, spacing_samples: float) -> None:
    """Cut the new grain a whole number of cycles on from the last, and repeat or skip one to keep up."""
    cut_age_samples = stream.delay_samples + spacing_samples / 2 - stream.centre_samples
    period_samples = period_at(source.period_samples, source.slope_per_sample, source.age_samples - cut_age_samples)
    least_samples = max(stream.least_delay_samples, history.hop_samples + REACH_SAMPLES)
    if stream.speed != 1:  # one end of the grain is nearer the present than its centre is, and it is filtered twice
        gained_samples = abs(stream.speed - 1) * (1 / stream.speed + _FASTEST_SLIDE_CYCLES) * source.period_samples
        least_samples = max(least_samples, history.hop_samples + 2 * REACH_SAMPLES + gained_samples)
    delay_samples = stream.delay_samples + spacing_samples - period_samples * round(spacing_samples / period_samples)
    if not least_samples <= delay_samples <= least_samples + (1 + _SLACK_CYCLES) * period_samples:
        delay_samples = least_samples + (delay_samples - least_samples) % period_samples
    stream.delay_samples = delay_samples


@inlined
def _slide_towards_pulse(stream: Stream, source: Source, history: History, spacing_samples: float) -> None:
    """Move the window alone. The sound under it keeps its delay, so the pitch is not bent."""
    cut_time_samples = history.count + stream.centre_samples - stream.delay_samples
    off_cycles = ((source.pulse.time_samples - cut_time_samples) / source.period_samples + 0.5) % 1.0 - 0.5
    if source.pulse.clarity > _LEAST_CLARITY and abs(off_cycles) > _PULSE_TOLERANCE_CYCLES:
        slide_cycles = min(max(off_cycles / 2, -_FASTEST_SLIDE_CYCLES), _FASTEST_SLIDE_CYCLES) * source.pulse.clarity
        before_samples = stream.centre_samples
        stream.centre_samples += slide_cycles * min(spacing_samples, source.period_samples)
        stream.delay_samples -= (stream.speed - 1) * (stream.centre_samples - before_samples)


@inlined
def _match_level(stream: Stream, source: Source, history: History, spacing_samples: float, half_samples: float) -> None:
    """Both lengths are in samples of the input."""
    is_new = abs(spacing_samples - stream.levelled_spacing_samples) > _NEW_SPACING * spacing_samples
    seconds = (history.count - stream.levelled_count) / history.rate_hz
    if seconds < _LEVEL_INTERVAL_SECONDS and not is_new:
        return
    stream.levelled_count, stream.levelled_spacing_samples = history.count, spacing_samples
    # The newest grain that is in phase with this one and has been heard to its end.
    age_samples = half_samples + (stream.delay_samples - stream.centre_samples - half_samples) % source.period_samples
    spacing = round(spacing_samples)
    gain, offset = measure_grain(source.scratch, history, age_samples, half_samples, spacing)
    if gain > _NARROW_ABOVE_GAIN:
        stream.width = max(min(1.0, spacing_samples / source.period_samples), stream.width - _WIDTH_STEP)
    elif gain < _WIDEN_BELOW_GAIN:
        stream.width = min(1.0, stream.width + _WIDTH_STEP / 4)
    step = 1.0 if is_new else seconds / (seconds + _LEVEL_SECONDS)
    stream.gain += step * (min(gain, _GREATEST_GAIN, _FASTEST_GROWTH * max(stream.gain, 1.0)) - stream.gain)
    stream.offset += step * (offset - stream.offset)


@kernel
def _resample_grain(grain: Grain, formant: Formant, history: History, sinc: Sinc) -> None:
    """Fill as much of `formant.resampled` as lies under the grain's window. The rest may not have been heard."""
    first = max(0, math.ceil(grain.centre_samples - grain.rise_samples))
    end = min(history.hop_samples, math.ceil(grain.centre_samples + grain.fall_samples))
    if first >= end:
        return
    position = ring_end(history) + first - grain.delay_samples + (grain.speed - 1) * (first - grain.centre_samples)
    oldest = int(position) - REACH_SAMPLES
    position -= oldest
    for index in range(0, int(position + grain.speed * (end - 1 - first)) + REACH_SAMPLES + 1, LANES):
        store(formant.filtered, index, _filtered(grain, history, oldest + index - REACH_SAMPLES))
    read_at_speed(sinc, formant.filtered, position, grain.speed, formant.resampled[first:end])


@inlined
def _filtered(grain: Grain, history: History, oldest: int) -> Lanes:
    sound = splat(-grain.offset)
    for tap in range(LANES):
        sound = sound + load_one(grain.taps, tap) * load(history.sound, oldest + tap)
    return sound


@inlined
def _play_grain(grain: Grain, formant: Formant, history: History, hop: Floats) -> None:
    rise_step, fall_step = splat(-1 / grain.rise_samples), splat(1 / grain.fall_samples)
    oldest = ring_end(history) - grain.whole_delay_samples - REACH_SAMPLES
    for first in range(0, history.hop_samples, LANES):
        if not -grain.rise_samples - LANES < first - grain.centre_samples < grain.fall_samples:
            continue
        sound = _filtered(grain, history, oldest + first) if grain.speed == 1 else load(formant.resampled, first)
        past_centre = splat(first - grain.centre_samples) + lane_numbers()
        window = hanning_at(larger(past_centre * rise_step, past_centre * fall_step))
        store(hop, first, load(hop, first) + window * sound)
