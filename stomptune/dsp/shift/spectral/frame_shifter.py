"""The two shifters that work on frames of spectrum: the phase vocoder and Bernsee's.

The vocoder lays its frames further apart or closer together than it cut them, and resamples that stream.
Bernsee's keeps their spacing and moves the partials inside each. Both render one hop ahead.
"""

import math
from typing import Annotated

import numpy as np

from stomptune.dsp.blocks.fft import to_frame, to_spectrum
from stomptune.dsp.blocks.history import LONGEST_HOP_SAMPLES, History, ring_end
from stomptune.dsp.blocks.ramps import eased
from stomptune.dsp.blocks.sinc import REACH_SAMPLES, Sinc, products_at
from stomptune.dsp.detect.pitch import NEW_NOTE_GAP_SECONDS, Contour, Pitch
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, total
from stomptune.dsp.shift.handover import RECENT_SAMPLES
from stomptune.dsp.shift.spectral.partials import (
    LONGEST_FRAME_SAMPLES,
    Partials,
    find_partials,
    forget_partials,
    shift_partials,
)
from stomptune.dsp.shift.spectral.shift_log import ShiftLog, log_shift, settle, slot, start_log

_STEP_SECONDS = 0.0058
_STEPS_PER_FRAME = 8  # about 46 ms, which parts the harmonics of E2
_HIGHEST_HZ = 24000.0
_STREAM_SAMPLES = 16384  # three steps at the highest rate and ratio
_READ_MARGIN_SAMPLES = 5 * REACH_SAMPLES  # the resampler's reach, in output samples at the lowest ratio
_CUT, _FIND, _SHIFT_LOW, _SHIFT_HIGH, _INVERT, _JOIN, _STAGE_COUNT = range(7)


class FrameShifter:
    stretches: bool  # it is the vocoder
    stages_per_hop: int
    least_delay_samples: int
    lag_samples: int  # more delay, which put it in phase with the shifter that it took over from
    started_count: int
    rendered_count: int
    age_samples: float  # of the sound that the newest shift is for
    stream_end: int  # the last frame's centre
    spacing_samples: int  # from there to this frame's
    newest: int  # of `frames`
    log: ShiftLog
    partials: Partials
    window: Annotated[Floats, LONGEST_FRAME_SAMPLES // 2 + 1]  # by distance from the centre
    frames: Annotated[Floats, 2, LONGEST_FRAME_SAMPLES]  # each with its centre first, and its first half last
    stream: Annotated[Floats, _STREAM_SAMPLES + LANES]  # a ring, with its start repeated after its end
    recent: Annotated[Floats, RECENT_SAMPLES]  # a ring of the output before the lag
    hop: Annotated[Floats, LONGEST_HOP_SAMPLES]


def set_up_frame_shifter(shifter: FrameShifter, history: History, stretches: bool) -> None:
    partials, hop = shifter.partials, history.hop_samples
    hops_per_step = round(_STEP_SECONDS * history.rate_hz / hop)
    partials.step_samples = hops_per_step * hop
    partials.frame_samples = _STEPS_PER_FRAME * partials.step_samples
    half = partials.frame_samples // 2
    partials.audible_bins = min(half, int(partials.frame_samples * _HIGHEST_HZ / history.rate_hz))
    shifter.window[: half + 1] = np.hanning(2 * half + 1)[half:]
    shifter.stretches, shifter.rendered_count = stretches, -1
    shifter.stages_per_hop = math.ceil(_STAGE_COUNT / hops_per_step)
    waiting_hops = _JOIN // shifter.stages_per_hop + math.ceil(_READ_MARGIN_SAMPLES / hop)
    shifter.least_delay_samples = half + partials.step_samples + waiting_hops * hop


@inlined
def shift_age_samples(shifter: FrameShifter, pitch: Pitch) -> float:
    """The sound to work out a shift for: that of the pitch estimate, unless its frame has already been cut."""
    return min(pitch.age_samples, shifter.partials.frame_samples / 2)


@inlined
def sounding_samples(shifter: FrameShifter, history: History) -> int:
    """How much of `recent` is true output. The first frame has no frequencies yet, and does not count."""
    if shifter.rendered_count != history.count:
        return 0
    partials = shifter.partials
    silent_samples = shifter.least_delay_samples - partials.frame_samples // 2 + partials.step_samples
    return max(0, history.count - shifter.started_count - silent_samples)


@kernel
def play_frames(
    shifter: FrameShifter, history: History, sinc: Sinc, pitch: Pitch, contour: Contour, shift_semitones: float
) -> None:
    """Do this hop's share of a frame, and fill `shifter.hop` with the next hop. After a rest it starts afresh."""
    if shifter.rendered_count != history.count:
        _start(shifter, history, shift_semitones)
    if pitch.period_samples > 0:
        shifter.age_samples = shift_age_samples(shifter, pitch)
    log_shift(shifter.log, history, shift_semitones, shifter.age_samples)
    hops_in = (history.count - shifter.started_count) % shifter.partials.step_samples // history.hop_samples
    for stage in range(hops_in * shifter.stages_per_hop, (hops_in + 1) * shifter.stages_per_hop):
        _work(shifter, history, contour, stage)
    _read_stream(shifter, history, sinc)
    for index in range(history.hop_samples):
        shifter.hop[index] = shifter.recent[(history.count + index - shifter.lag_samples) & (RECENT_SAMPLES - 1)]
    shifter.rendered_count = history.count + history.hop_samples


@kernel
def _start(shifter: FrameShifter, history: History, shift_semitones: float) -> None:
    partials = shifter.partials
    last_centre = history.count - partials.frame_samples // 2 - partials.step_samples
    shifter.started_count, shifter.lag_samples, shifter.age_samples = history.count, 0, 0.0
    shifter.stream_end = 0 if shifter.stretches else last_centre
    start_log(shifter.log, last_centre // history.hop_samples, shift_semitones)
    forget_partials(partials)


@inlined
def _work(shifter: FrameShifter, history: History, contour: Contour, stage: int) -> None:
    partials = shifter.partials
    frame, bins = shifter.frames[shifter.newest][: partials.frame_samples], partials.frame_samples // 2 + 1
    if stage == _CUT:
        _plan_frame(shifter, history, contour)
        _cut_frame(shifter, history, frame)
        to_spectrum(frame, partials.heard[:bins])
    elif stage == _FIND:
        find_partials(partials)
    elif _SHIFT_LOW <= stage <= _SHIFT_HIGH:
        share = stage - _SHIFT_LOW
        shift_partials(partials, share * partials.count // 2, (share + 1) * partials.count // 2)
    elif stage == _INVERT:
        to_frame(partials.shifted[:bins], frame)
    elif stage == _JOIN:
        _join_frames(shifter)


@kernel
def _plan_frame(shifter: FrameShifter, history: History, contour: Contour) -> None:
    partials, log = shifter.partials, shifter.log
    last_position = log.positions[slot(log.settled_hop)]
    settle(log, history, (history.count - partials.frame_samples // 2) // history.hop_samples)
    position, ratio = log.positions[slot(log.settled_hop)], log.ratios[slot(log.settled_hop)]
    if shifter.stretches:
        shifter.spacing_samples = round(position) - shifter.stream_end
        partials.gained_samples, partials.move_share = shifter.spacing_samples - partials.step_samples, 0.0
        partials.kept_bins = min(partials.audible_bins, int(partials.frame_samples / 2 / ratio))  # no aliasing
    else:
        shifter.spacing_samples = partials.step_samples
        partials.gained_samples, partials.move_share = position - last_position - partials.step_samples, ratio - 1
        partials.kept_bins = partials.audible_bins
    # Between notes the phases return to the input's, so consonants stay crisp and each note starts in shape.
    partials.is_unwinding = contour.gap_seconds > NEW_NOTE_GAP_SECONDS


@kernel
def _cut_frame(shifter: FrameShifter, history: History, frame: Floats) -> None:
    half = len(frame) // 2
    centre = ring_end(history) - half
    for distance in range(half):
        frame[distance] = shifter.window[distance] * history.sound[centre + distance]
        frame[len(frame) - 1 - distance] = shifter.window[distance + 1] * history.sound[centre - 1 - distance]


@kernel
def _join_frames(shifter: FrameShifter) -> None:
    """Extend the stream from the last frame's centre to this one's, fading across and undoing the window."""
    old, new = shifter.frames[1 - shifter.newest], shifter.frames[shifter.newest]
    length, spacing = shifter.partials.frame_samples, shifter.spacing_samples
    for index in range(spacing):
        after, before = min(index, length // 2), min(spacing - index, length // 2)
        share = eased(index / spacing)
        old_share, new_share = (1 - share) * shifter.window[after], share * shifter.window[before]
        weight = old_share * shifter.window[after] + new_share * shifter.window[before]
        place = (shifter.stream_end + index) & (_STREAM_SAMPLES - 1)
        shifter.stream[place] = (old_share * old[after] + new_share * new[length - before]) / weight
    for index in range(LANES):
        shifter.stream[_STREAM_SAMPLES + index] = shifter.stream[index]
    shifter.stream_end, shifter.newest = shifter.stream_end + spacing, 1 - shifter.newest


@kernel
def _read_stream(shifter: FrameShifter, history: History, sinc: Sinc) -> None:
    first, out = history.count - shifter.least_delay_samples, shifter.recent[history.count & (RECENT_SAMPLES - 1) :]
    if not shifter.stretches:
        for index in range(history.hop_samples):
            out[index] = shifter.stream[(first + index) & (_STREAM_SAMPLES - 1)]
        return
    log, hop = shifter.log, first // history.hop_samples
    start, ratio = log.positions[slot(hop)], log.ratios[slot(hop)]
    bend = (log.ratios[slot(hop + 1)] - ratio) / (2 * history.hop_samples)
    for index in range(history.hop_samples):
        position = start + index * (ratio + index * bend)
        whole = math.ceil(position)
        place = ((whole - REACH_SAMPLES) & (_STREAM_SAMPLES - 1)) + REACH_SAMPLES
        out[index] = total(products_at(sinc, shifter.stream, place, whole - position))
