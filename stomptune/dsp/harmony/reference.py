"""The reference note that harmonies count from: the lead's target, held still through vibrato and scoops."""

import math

from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.patch import Patch
from stomptune.dsp.tune.swing import Swing, follow_swing, is_vibrato
from stomptune.dsp.tune.target import NO_NOTE, nearest_target

_SAME_SEMITONES = 0.5
_ENTRY_SECONDS = 0.004
_ENTRY_SEMITONES = 0.35  # further off than this, the singer may still be scooping
_LATEST_ENTRY_SECONDS = 0.025
_LEAP_SEMITONES = 0.32  # past the midpoint between two notes; the first swing of a vibrato falls short of this
_LEAP_SECONDS = 0.005
# A smaller step might be the crest of a vibrato, which turns back before these times are up.
_STEP_SECONDS = 0.06
_TURN_SEMITONES = 0.08
_LATEST_STEP_SECONDS = 0.085
_CENTRE_MARGIN_SEMITONES = 0.1
_WIDEST_HELD_SEMITONES = 1.45  # a wider vibrato takes the lead to other notes, and a held voice would clash


class Reference:
    note: float  # NO_NOTE between notes
    candidate: float
    candidate_seconds: float
    away_seconds: float  # for which the singer has been nearer another note
    furthest_semitones: float  # from the reference, in that time
    swing: Swing


@inlined
def drop_reference(reference: Reference) -> None:
    reference.note = reference.candidate = NO_NOTE


@inlined
def nearest_note(patch: Patch, note: float) -> float:
    """The nearest target, or with none the nearest semitone."""
    target_note = nearest_target(patch, note)
    return float(math.floor(note + 0.5)) if target_note == NO_NOTE else target_note


@kernel
def follow_reference(
    reference: Reference, patch: Patch, candidate: float, sung_note: float, note_seconds: float, hop_seconds: float
) -> None:
    follow_swing(reference.swing, sung_note, note_seconds)
    if abs(candidate - reference.candidate) > _SAME_SEMITONES:
        reference.candidate_seconds = 0.0
    reference.candidate = candidate
    reference.candidate_seconds += hop_seconds
    held = nearest_note(patch, reference.note) if reference.note != NO_NOTE else NO_NOTE
    if reference.note == NO_NOTE or abs(held - reference.note) > _SAME_SEMITONES:  # or the keys or scale changed
        is_near = patch.key_count > 0 or abs(sung_note - candidate) < _ENTRY_SEMITONES
        if reference.candidate_seconds > (_ENTRY_SECONDS if is_near else _LATEST_ENTRY_SECONDS):
            reference.note, reference.away_seconds = candidate, 0.0
    elif reference.candidate_seconds > _LATEST_STEP_SECONDS:
        reference.note, reference.away_seconds = candidate, 0.0
    elif is_vibrato(reference.swing) and reference.swing.width_semitones < _WIDEST_HELD_SEMITONES:
        centre = reference.swing.centre_note
        nearest = nearest_note(patch, centre)
        reference.note = nearest if _past_midpoint(centre, held, nearest) > _CENTRE_MARGIN_SEMITONES else held
        reference.away_seconds = 0.0
    else:
        reference.note = held  # it follows a bend
        if _has_moved_on(reference, patch, sung_note, hop_seconds):
            reference.note, reference.away_seconds = candidate, 0.0


@inlined
def _past_midpoint(note: float, held: float, other: float) -> float:
    return (abs(note - held) - abs(note - other)) / 2


@inlined
def _has_moved_on(reference: Reference, patch: Patch, sung_note: float, hop_seconds: float) -> bool:
    distance = abs(sung_note - reference.note)
    if reference.away_seconds == 0 or distance > reference.furthest_semitones:
        reference.furthest_semitones = distance
    is_away = nearest_note(patch, sung_note) != reference.note
    reference.away_seconds = reference.away_seconds + hop_seconds if is_away else 0.0
    if reference.candidate == reference.note or reference.candidate_seconds < _LEAP_SECONDS:
        return False
    is_turning_back = distance < reference.furthest_semitones - _TURN_SEMITONES
    is_leap = _past_midpoint(sung_note, reference.note, reference.candidate) > _LEAP_SEMITONES
    return is_leap or reference.away_seconds > (_LATEST_STEP_SECONDS if is_turning_back else _STEP_SECONDS)
