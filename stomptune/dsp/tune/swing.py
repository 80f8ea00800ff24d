"""Follows the crests and troughs of the sung pitch, to tell a vibrato from a change of note."""

from stomptune.dsp.jit.compiled import inlined, kernel

_TURN_SEMITONES = 0.12  # the pitch must come back this far for a crest to count
# Half a cycle, for vibratos of 3.6 to 9 Hz.
_QUICKEST_SECONDS = 0.055
_SLOWEST_SECONDS = 0.14
_NARROWEST_SEMITONES = 0.35
_WIDEST_SEMITONES = 4.0
# A swing that outgrows the last by more than this factor and margin is a new note.
_GROWTH = 1.5
_GROWTH_SEMITONES = 0.6
_SWINGS = 2


class Swing:
    count: int  # swings in a row that could be a vibrato's
    direction: float  # 1 while rising, −1 while falling
    extreme_note: float  # the furthest point of this swing
    extreme_seconds: float
    turn_note: float  # where this swing began
    turn_seconds: float
    width_semitones: float  # of the last whole swing
    half_cycle_seconds: float
    cycle_seconds: float  # of the last two swings
    centre_note: float  # of the last two swings


@kernel
def follow_swing(swing: Swing, note: float, note_seconds: float) -> None:
    if note_seconds == 0 or swing.direction == 0:  # following can begin in mid-note
        swing.count, swing.direction = 0, 1.0
        swing.turn_note = swing.extreme_note = note
        swing.turn_seconds, swing.extreme_seconds = -1.0, note_seconds
    onwards = swing.direction * (note - swing.extreme_note)
    if onwards > 0:
        swing.extreme_note, swing.extreme_seconds = note, note_seconds
    elif onwards < -_TURN_SEMITONES:
        _turn(swing)
        swing.extreme_note, swing.extreme_seconds = note, note_seconds
    is_overdue = note_seconds - swing.turn_seconds > 1.3 * _SLOWEST_SECONDS
    if is_overdue or abs(note - swing.turn_note) > _GROWTH * swing.width_semitones + _GROWTH_SEMITONES:
        swing.count = 0


@inlined
def is_vibrato(swing: Swing) -> bool:
    return bool(swing.count >= _SWINGS)


@inlined
def _turn(swing: Swing) -> None:
    seconds, width = swing.extreme_seconds - swing.turn_seconds, abs(swing.extreme_note - swing.turn_note)
    fits = _QUICKEST_SECONDS < seconds < _SLOWEST_SECONDS and _NARROWEST_SEMITONES < width < _WIDEST_SEMITONES
    swing.count = swing.count + 1 if fits else 0
    swing.centre_note = swing.turn_note + swing.direction * (width + swing.width_semitones) / 4
    swing.cycle_seconds = swing.half_cycle_seconds + seconds
    swing.width_semitones, swing.half_cycle_seconds = width, seconds
    swing.turn_note, swing.turn_seconds, swing.direction = swing.extreme_note, swing.extreme_seconds, -swing.direction
