"""How loud and how high the singer has been singing."""

from stomptune.dsp.jit.compiled import inlined

_LEVEL_RISE_SECONDS = 1.0
_LEVEL_FALL_SECONDS = 9.0
_NOTE_SECONDS = 0.6
_LOUDER_DB = 18.0  # whatever was heard so far under this was an instrument, or at another gain
_FOREIGN_SEMITONES = 15.0
_FOREIGN_NOTE_SECONDS = 5.0
_KNOWN_SECONDS = 0.8
_RANGE_BELOW_SEMITONES = 9.0
_RANGE_ABOVE_SEMITONES = 5.0


class Singer:
    heard_seconds: float  # of clear singing. With none, the other two mean nothing
    level_db: float
    note: float


@inlined
def learn_singer(singer: Singer, level_db: float, note: float, seconds: float) -> None:
    """Time counts only while there is singing, so nothing is forgotten in a long rest."""
    if level_db > singer.level_db + _LOUDER_DB:
        singer.heard_seconds = 0.0
    singer.heard_seconds += seconds
    level_seconds = _LEVEL_RISE_SECONDS if level_db > singer.level_db else _LEVEL_FALL_SECONDS
    singer.level_db += (level_db - singer.level_db) * seconds / min(level_seconds, singer.heard_seconds)
    note_seconds = _FOREIGN_NOTE_SECONDS if is_far_below(singer, note) else min(_NOTE_SECONDS, singer.heard_seconds)
    singer.note += (note - singer.note) * seconds / note_seconds


@inlined
def is_far_below(singer: Singer, note: float) -> bool:
    """Such a pitch is likely to be a bass, or the period that the voice shares with one."""
    return bool(singer.heard_seconds > _NOTE_SECONDS / 2 and note < singer.note - _FOREIGN_SEMITONES)


@inlined
def familiarity(singer: Singer) -> float:
    """From 0, before any singing, to 1."""
    return min(1.0, singer.heard_seconds / _KNOWN_SECONDS)


@inlined
def semitones_outside_range(singer: Singer, note: float) -> float:
    below, above = singer.note - note - _RANGE_BELOW_SEMITONES, note - singer.note - _RANGE_ABOVE_SEMITONES
    return familiarity(singer) * max(0.0, below, above)
