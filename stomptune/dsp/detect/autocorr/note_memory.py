"""What the detector remembers of the note so far: how loud, how long and how clear it has been."""

import math

from stomptune.dsp.blocks.history import History
from stomptune.dsp.detect.autocorr.rasp import Rasp
from stomptune.dsp.detect.pitch import Pitch
from stomptune.dsp.detect.tracker import Tracker, stretch_window
from stomptune.dsp.jit.compiled import inlined, kernel

_RESUME_SECONDS = 0.04  # a period found again this soon, and this near, is the same note
_RESUME_RATIO = 1.15
_SETTLED_SECONDS = 0.04
_LONGEST_CREAK_SECONDS = 0.1
_DOUBT_SECONDS = 0.012  # how long one such finding counts for
_TAIL_RMS_RATIO = 0.1
_LEVEL_FALL_SECONDS = 0.2
_STRETCH_PER_MISMATCH = 8.0
_CLEAR_MISMATCH = 0.02
_BREAK_MISMATCH = 0.4  # the wave has changed its shape, as in a leap


class NoteMemory:
    period_samples: float
    tracked_seconds: float
    clear_seconds: float  # since the wave last broke
    lost_seconds: float
    doubt_seconds: float
    doubt_left_seconds: float
    loudest_rms: float  # it falls away slowly
    rasp: Rasp


@kernel
def remember_hop(memory: NoteMemory, tracker: Tracker, history: History, pitch: Pitch, tracking: bool) -> None:
    hop_seconds = history.hop_samples / history.rate_hz
    memory.loudest_rms = max(memory.loudest_rms * (1 - hop_seconds / _LEVEL_FALL_SECONDS), 1e-9)
    memory.doubt_left_seconds -= hop_seconds
    memory.doubt_seconds = max(0.0, memory.doubt_seconds + math.copysign(hop_seconds, memory.doubt_left_seconds))
    if not tracking:
        memory.lost_seconds += hop_seconds
        return
    if not pitch.continues and not _is_same_note(memory, tracker):
        memory.tracked_seconds = memory.doubt_seconds = 0.0
    if not pitch.continues or tracker.mismatch > _BREAK_MISMATCH:
        memory.clear_seconds = 0.0
    memory.clear_seconds += hop_seconds * (tracker.mismatch < _CLEAR_MISMATCH)
    memory.tracked_seconds += hop_seconds
    memory.period_samples, memory.lost_seconds = tracker.period_samples, 0.0
    memory.loudest_rms = max(memory.loudest_rms, pitch.rms)
    stretch_window(tracker, history, _STRETCH_PER_MISMATCH)


@inlined
def _is_same_note(memory: NoteMemory, tracker: Tracker) -> bool:
    is_near = memory.period_samples / _RESUME_RATIO < tracker.period_samples < memory.period_samples * _RESUME_RATIO
    return is_near and memory.lost_seconds < _RESUME_SECONDS


@inlined
def is_settled(memory: NoteMemory) -> bool:
    return bool(memory.tracked_seconds > _SETTLED_SECONDS)


@inlined
def resumes_note(memory: NoteMemory, tracker: Tracker) -> bool:
    return _is_same_note(memory, tracker) and is_settled(memory)


@inlined
def was_clear(memory: NoteMemory) -> bool:
    """Whether this period has fitted so well, and for so long, that it was surely the note's."""
    return bool(memory.clear_seconds > _SETTLED_SECONDS)


@inlined
def outlasts_creak(memory: NoteMemory) -> bool:
    """Note that a longer period fits better. A settled note gives way only if that goes on."""
    memory.doubt_left_seconds = _DOUBT_SECONDS
    return not is_settled(memory) or memory.doubt_seconds > _LONGEST_CREAK_SECONDS


@inlined
def is_tail(memory: NoteMemory, tracker: Tracker) -> bool:
    """So far below the last note, a pitch is likely to be the room's ring, or the band."""
    return bool(tracker.energy < (_TAIL_RMS_RATIO * memory.loudest_rms) ** 2)
