"""Which note the singer is pulled to."""

import math

from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.patch import MAX_KEYS, NOTE_LEFT_ALONE, NOTE_REMOVED, Patch
from stomptune.dsp.tune.centre import Centre, follow_centre, has_vibrato
from stomptune.dsp.tune.hysteresis import Hysteresis, follow_singer, gives_way, note_change, settle

NO_NOTE = -1000.0
FURTHEST_KEY_SEMITONES = 24.5  # a key beyond this counts in the nearest octave within it

_SETTLING_SECONDS = 0.025  # a note's first estimates are rough, so its target is not yet defended


class Target:
    note: float  # NO_NOTE if nothing can be a target
    left_alone: bool
    held_seconds: float
    is_from_centre: bool
    hysteresis: Hysteresis
    centre: Centre


@kernel
def choose_target(target: Target, patch: Patch, sung_note: float, note_seconds: float, hop_seconds: float) -> None:
    if patch.targets_centre or patch.shapes_vibrato:
        follow_centre(target.centre, sung_note, note_seconds, hop_seconds)
    else:
        target.centre.is_following = False
    target.is_from_centre = patch.targets_centre != 0 or has_vibrato(target.centre)
    if target.is_from_centre:
        sung_note = target.centre.note
    previous, nearest = target.note, nearest_target(patch, sung_note)
    is_settling = note_seconds < _SETTLING_SECONDS or target.note == NO_NOTE
    follow_singer(target.hysteresis, sung_note, is_settling, hop_seconds)
    target.note = (
        nearest if nearest == previous or is_settling else _defended(target, patch, nearest, sung_note, hop_seconds)
    )
    if target.note == nearest:
        settle(target.hysteresis)
    same_note = note_seconds > 0 and abs(target.note - previous) < 0.5
    if not same_note:
        note_change(target.hysteresis, previous, target.note, sung_note, target.held_seconds)
    target.held_seconds = target.held_seconds + hop_seconds if same_note else 0.0
    target.left_alone = patch.key_count <= 0 and patch.note_roles[round(target.note) % 12] == NOTE_LEFT_ALONE


@inlined
def _defended(target: Target, patch: Patch, nearest: float, sung_note: float, hop_seconds: float) -> float:
    held = nearest_target(patch, target.note)  # a bend, a new key or a new scale may have moved it
    if abs(held - target.note) > 0.5:
        return nearest
    return (
        nearest
        if gives_way(target.hysteresis, held, nearest, sung_note, has_vibrato(target.centre), hop_seconds)
        else held
    )


@inlined
def nearest_target(patch: Patch, note: float) -> float:
    return _nearest_key(patch, note) if patch.key_count > 0 else _nearest_in_scale(patch, note)


@kernel
def _nearest_key(patch: Patch, note: float) -> float:
    nearest = NO_NOTE
    for index in range(min(patch.key_count, MAX_KEYS)):
        key = patch.key_notes[index]
        if patch.keys_in_any_octave:
            key += 12 * math.floor((note - key) / 12 + 0.5)
        elif abs(key - note) > FURTHEST_KEY_SEMITONES:
            key -= math.copysign(12 * math.ceil((abs(key - note) - FURTHEST_KEY_SEMITONES) / 12), key - note)
        if abs(key - note) < abs(nearest - note):
            nearest = key
    return nearest


@kernel
def _nearest_in_scale(patch: Patch, note: float) -> float:
    candidate = math.floor(note + 0.5)
    direction = 1 if note >= candidate else -1
    for stride in range(1, 13):  # outwards, from side to side
        if patch.note_roles[candidate % 12] != NOTE_REMOVED:
            return float(candidate)
        candidate += direction * stride
        direction = -direction
    return NO_NOTE
