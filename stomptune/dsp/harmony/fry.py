"""Vocal fry at the end of a note. Its pulses can be regular enough to have a pitch, but should get no harmony."""

from stomptune.dsp.blocks.history import History
from stomptune.dsp.jit.compiled import inlined

_LOWEST_SUNG_NOTE = 38.0  # D2. A bass goes lower, but by steps
_LEAST_DROP_SEMITONES = 9.0
_AFTER_SECONDS = 0.4
# Two pulses of fry pass for one cycle of a low note, and a low note's first cycle for a high note.
_SHORTEST_NOTE_SECONDS = 0.055


class Fry:
    sung_note: float  # the last above the fry's range
    expected_until_count: float


@inlined
def is_fry(fry: Fry, history: History, note: float, note_seconds: float) -> bool:
    """Take in a hop that has a pitch."""
    is_low = note < _LOWEST_SUNG_NOTE
    is_dropped = is_low and history.count < fry.expected_until_count and fry.sung_note - note >= _LEAST_DROP_SEMITONES
    if not is_low and note_seconds > _SHORTEST_NOTE_SECONDS:
        fry.sung_note = note
    if is_dropped or fry.sung_note == note:
        fry.expected_until_count = history.count + _AFTER_SECONDS * history.rate_hz
    return bool(is_dropped or (is_low and note_seconds < _SHORTEST_NOTE_SECONDS))
