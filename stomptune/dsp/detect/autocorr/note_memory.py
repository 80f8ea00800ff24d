"""What the detector remembers of the note so far: how loud, how long and how rough it has been."""

import math

from stomptune.dsp.blocks.history import History
from stomptune.dsp.detect.pitch import Pitch
from stomptune.dsp.detect.tracker import Tracker, window_for
from stomptune.dsp.jit.compiled import inlined, kernel

_RESUME_SECONDS = 0.04  # a period found again this soon, and this near, is the same note
_RESUME_RATIO = 1.15
_SETTLED_SECONDS = 0.04
_LONGEST_CREAK_SECONDS = 0.1
_DOUBT_SECONDS = 0.012  # how long one such finding counts for
_TAIL_RMS_RATIO = 0.1
_LEVEL_FALL_SECONDS = 0.2
_ROUGHNESS_SECONDS = 0.004
_CLEAR_MISMATCH = 0.002  # a vibrato alone makes this much
_STRETCH_PER_MISMATCH = 20.0
_MOST_STRETCH = 1.0


class NoteMemory:
    period_samples: float
    tracked_seconds: float
    lost_seconds: float
    doubt_seconds: float
    doubt_left_seconds: float
    loudest_rms: float  # it falls away slowly
    roughness: float  # the mismatch, smoothed


@kernel
def remember_hop(memory: NoteMemory, tracker: Tracker, history: History, pitch: Pitch, tracking: bool) -> None:
    hop_seconds = history.hop_samples / history.rate_hz
    memory.loudest_rms = max(memory.loudest_rms * (1 - hop_seconds / _LEVEL_FALL_SECONDS), 1e-9)
    memory.doubt_left_seconds -= hop_seconds
    memory.doubt_seconds = max(0.0, memory.doubt_seconds + math.copysign(hop_seconds, memory.doubt_left_seconds))
    if not tracking:
        memory.lost_seconds += hop_seconds
        return
    if not pitch.continues:
        tracker.extra_window_samples = 0.0
        is_near = memory.period_samples / _RESUME_RATIO < tracker.period_samples < memory.period_samples * _RESUME_RATIO
        if not is_near or memory.lost_seconds >= _RESUME_SECONDS:
            memory.tracked_seconds = memory.doubt_seconds = 0.0
    memory.tracked_seconds += hop_seconds
    memory.period_samples, memory.lost_seconds = tracker.period_samples, 0.0
    memory.loudest_rms = max(memory.loudest_rms, pitch.rms)
    memory.roughness += (tracker.mismatch - memory.roughness) * hop_seconds / _ROUGHNESS_SECONDS
    _stretch_window(memory, tracker, history)


@inlined
def _stretch_window(memory: NoteMemory, tracker: Tracker, history: History) -> None:
    """One cycle of a breathy or creaky voice says little, so it gets a longer window. A clear voice keeps its speed.

    The window grows no faster than the note, and so never reaches back before its start.
    """
    stretch = min(_STRETCH_PER_MISMATCH * max(0.0, memory.roughness - _CLEAR_MISMATCH), _MOST_STRETCH)
    wanted_samples = stretch * window_for(history, tracker.period_samples)
    tracker.extra_window_samples = min(wanted_samples, tracker.extra_window_samples + history.hop_samples)


@inlined
def outlasts_creak(memory: NoteMemory) -> bool:
    """Note that a longer period fits better. A settled note gives way only if that goes on."""
    memory.doubt_left_seconds = _DOUBT_SECONDS
    return bool(memory.tracked_seconds <= _SETTLED_SECONDS or memory.doubt_seconds > _LONGEST_CREAK_SECONDS)


@inlined
def is_tail(memory: NoteMemory, tracker: Tracker) -> bool:
    """So far below the last note, a pitch is likely to be the room's ring, or the band."""
    return bool(tracker.energy < (_TAIL_RMS_RATIO * memory.loudest_rms) ** 2)
