"""The reference note that harmonies count from: the lead's target, held still through vibrato and scoops."""

from stomptune.dsp.compiled import inlined, kernel
from stomptune.dsp.target import NO_NOTE

_SAME_SEMITONES = 0.5
_ENTRY_SECONDS = 0.008
_ENTRY_SEMITONES = 0.35  # further off than this, the singer may still be scooping
_LATEST_ENTRY_SECONDS = 0.04
_LEAP_SEMITONES = 1.6  # wider than any vibrato
_LEAP_SECONDS = 0.012
# A step to a neighbour might be the crest of a vibrato, which turns back before these times are up.
_STEP_SECONDS = 0.052
_TURN_SEMITONES = 0.1
_LATEST_STEP_SECONDS = 0.08


class Reference:
    note: float  # NO_NOTE between notes
    candidate: float
    candidate_seconds: float
    furthest_semitones: float  # from the reference, while this has been the candidate


@inlined
def drop_reference(reference: Reference) -> None:
    reference.note = reference.candidate = NO_NOTE


@kernel
def follow_reference(
    reference: Reference, candidate: float, sung_note: float, by_key: bool, hop_seconds: float
) -> None:
    if abs(candidate - reference.candidate) > _SAME_SEMITONES:
        reference.candidate_seconds = reference.furthest_semitones = 0.0
    reference.candidate = candidate
    reference.candidate_seconds += hop_seconds
    if reference.note == NO_NOTE:
        is_near = by_key or abs(sung_note - candidate) < _ENTRY_SEMITONES
        is_due = reference.candidate_seconds > (_ENTRY_SECONDS if is_near else _LATEST_ENTRY_SECONDS)
    else:
        is_bend = abs(candidate - reference.note) < _SAME_SEMITONES
        is_due = is_bend or reference.candidate_seconds > _wait_seconds(reference, sung_note, by_key)
    if is_due:
        reference.note = candidate


@inlined
def _wait_seconds(reference: Reference, sung_note: float, by_key: bool) -> float:
    distance = abs(sung_note - reference.note)
    reference.furthest_semitones = max(reference.furthest_semitones, distance)
    if by_key or distance > _LEAP_SEMITONES:
        return _LEAP_SECONDS
    return _STEP_SECONDS if distance > reference.furthest_semitones - _TURN_SEMITONES else _LATEST_STEP_SECONDS
