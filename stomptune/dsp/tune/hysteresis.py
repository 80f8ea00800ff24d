"""When the target gives way to a neighbour.

The singer must pass the midpoint between the two by a margin, and then stay until the excess, summed over time,
reaches a limit. A clear step switches at once; a waver never does.
"""

import math

from stomptune.dsp.jit.compiled import inlined

_MARGIN_SEMITONES = 0.09
_VIBRATO_MARGIN_SEMITONES = 0.16  # the centre of a wide vibrato wanders from cycle to cycle
_LIMIT_SEMITONE_SECONDS = 0.0009
_LEAP_SEMITONES = 0.39  # past the midpoint, whatever the margin
# A note that has never been this far on its own side of the midpoint is sung between the two, and must come further.
_WAVER_SEMITONES = 0.17
# It need not if it moves faster than a waver does: this far ahead of its own recent mean.
_STEP_SEMITONES = 0.105
_STEP_SECONDS = 0.05
# A target that has just gone to a neighbour and come back is in a vibrato, whose next crest is no new note.
_TRILL_SECONDS = 0.25
_TRILL_HOLD_SECONDS = 0.5
_TRILL_MARGIN_SEMITONES = 0.35
_LONGEST_CREST_SECONDS = 0.1
# No vibrato moves this fast.
_JUMP_SEMITONES = 0.5
_JUMP_SECONDS = 0.008


class Hysteresis:
    excess_semitone_seconds: float
    away_seconds: float  # past the midpoint
    lowest_note: float  # that has been sung with this target
    highest_note: float
    smooth_note: float
    slow_note: float
    former_note: float  # the target before this one
    trill_seconds: float  # left


@inlined
def gives_way(
    hysteresis: Hysteresis, held: float, nearest: float, sung_note: float, has_vibrato: bool, hop_seconds: float
) -> bool:
    """One hop in which another target is nearer than the held one."""
    midpoint = (held + nearest) / 2
    past = (abs(sung_note - held) - abs(sung_note - nearest)) / 2
    depth = midpoint - hysteresis.lowest_note if nearest > held else hysteresis.highest_note - midpoint
    margin = (
        _WAVER_SEMITONES
        if depth < _WAVER_SEMITONES
        else _VIBRATO_MARGIN_SEMITONES
        if has_vibrato
        else _MARGIN_SEMITONES
    )
    hysteresis.away_seconds += hop_seconds
    if hysteresis.trill_seconds > 0 and hysteresis.away_seconds < _LONGEST_CREST_SECONDS:
        margin, hysteresis.trill_seconds = _TRILL_MARGIN_SEMITONES, _TRILL_HOLD_SECONDS
    hysteresis.excess_semitone_seconds = max(0.0, hysteresis.excess_semitone_seconds + (past - margin) * hop_seconds)
    return bool(past > _LEAP_SEMITONES or hysteresis.excess_semitone_seconds > _LIMIT_SEMITONE_SECONDS)


@inlined
def settle(hysteresis: Hysteresis) -> None:
    """The target is the nearest note."""
    hysteresis.excess_semitone_seconds = hysteresis.away_seconds = 0.0


@inlined
def note_change(hysteresis: Hysteresis, old: float, new: float, sung_note: float, held_seconds: float) -> None:
    if new == hysteresis.former_note and held_seconds < _TRILL_SECONDS:
        hysteresis.trill_seconds = _TRILL_HOLD_SECONDS
    hysteresis.former_note, hysteresis.lowest_note, hysteresis.highest_note = old, sung_note, sung_note


@inlined
def follow_singer(hysteresis: Hysteresis, sung_note: float, is_settling: bool, hop_seconds: float) -> None:
    """Call it on every hop, before the others."""
    hysteresis.trill_seconds -= hop_seconds
    if is_settling or abs(sung_note - hysteresis.smooth_note) > _JUMP_SEMITONES:
        hysteresis.trill_seconds, hysteresis.former_note = 0.0, math.inf
    if is_settling:
        hysteresis.lowest_note = hysteresis.highest_note = hysteresis.smooth_note = hysteresis.slow_note = sung_note
    hysteresis.lowest_note, hysteresis.highest_note = (
        min(hysteresis.lowest_note, sung_note),
        max(hysteresis.highest_note, sung_note),
    )
    hysteresis.smooth_note += (sung_note - hysteresis.smooth_note) * hop_seconds / _JUMP_SECONDS
    hysteresis.slow_note += (sung_note - hysteresis.slow_note) * hop_seconds / _STEP_SECONDS
    if hysteresis.smooth_note - hysteresis.slow_note > _STEP_SEMITONES:
        hysteresis.lowest_note = -math.inf
    elif hysteresis.slow_note - hysteresis.smooth_note > _STEP_SEMITONES:
        hysteresis.highest_note = math.inf
