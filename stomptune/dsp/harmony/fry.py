"""Vocal fry at the end of a note. Its pulses can be regular enough to have a pitch, but should get no harmony."""

from stomptune.dsp.blocks.history import History
from stomptune.dsp.jit.compiled import inlined

_LOWEST_SUNG_NOTE = 38.0  # D2. A bass goes lower, but by steps
_LEAST_DROP_SEMITONES = 9.0
_AFTER_SECONDS = 0.4
_SHORTEST_LOW_NOTE_SECONDS = 0.055  # two pulses pass for one cycle, so a low note must last for several


class Fry:
    sung_note: float  # the last above the fry's range
    expected_until_count: float
    low_seconds: float


@inlined
def is_fry(fry: Fry, history: History, note: float, is_new_note: bool) -> bool:
    """Take in a hop that has a pitch."""
    if note >= _LOWEST_SUNG_NOTE:
        fry.sung_note, fry.low_seconds = note, _SHORTEST_LOW_NOTE_SECONDS
    elif history.count > fry.expected_until_count or fry.sung_note - note < _LEAST_DROP_SEMITONES:
        fry.low_seconds = fry.low_seconds * (not is_new_note) + history.hop_samples / history.rate_hz
        return bool(fry.low_seconds < _SHORTEST_LOW_NOTE_SECONDS)
    fry.expected_until_count = history.count + _AFTER_SECONDS * history.rate_hz
    return bool(note < _LOWEST_SUNG_NOTE)
