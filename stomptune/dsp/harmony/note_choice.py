"""Which note each harmony voice sings, and when."""

import math
from typing import Annotated

from stomptune.dsp.blocks.history import History
from stomptune.dsp.detect.octave_checks import Checker, check_estimate, start_checker
from stomptune.dsp.detect.pitch import HOLD_SECONDS, NEW_NOTE_GAP_SECONDS, Contour, Pitch
from stomptune.dsp.harmony.fry import Fry, is_fry
from stomptune.dsp.harmony.reference import Reference, drop_reference, follow_reference, nearest_note
from stomptune.dsp.harmony.sibilance import Sibilance, is_sibilant
from stomptune.dsp.jit.compiled import Doubles, inlined, kernel
from stomptune.dsp.patch import VOICE_AT_INTERVAL, VOICE_COUNT, VOICE_OFF, VOICE_ON_KEY, Patch
from stomptune.dsp.shift.grains.stream import Source, follow_source
from stomptune.dsp.tune.target import NO_NOTE, Target

_FURTHEST_KEY_SEMITONES = 12.5


class Harmony:
    is_listening: bool
    notes: Annotated[Doubles, VOICE_COUNT]  # NO_NOTE for a voice that should be silent
    keys: Annotated[Doubles, VOICE_COUNT]  # the key that each voice has, or NO_NOTE
    checker: Checker
    checked: Pitch
    reference: Reference
    sibilance: Sibilance
    fry: Fry


@inlined
def has_voices(patch: Patch) -> bool:
    found = False
    for voice in range(VOICE_COUNT):
        found = found or patch.voices[voice].rule != VOICE_OFF
    return found


@inlined
def rest_harmony(harmony: Harmony) -> None:
    harmony.is_listening = False
    for voice in range(VOICE_COUNT):
        harmony.notes[voice] = harmony.keys[voice] = NO_NOTE


@kernel
def choose_voice_notes(
    harmony: Harmony, source: Source, history: History, patch: Patch, pitch: Pitch, contour: Contour, target: Target
) -> None:
    """Also brings `source` up to date."""
    reference = harmony.reference
    if not harmony.is_listening:
        harmony.is_listening = True
        start_checker(harmony.checker)
        drop_reference(reference)
    check_estimate(harmony.checker, history, patch, pitch, harmony.checked)
    follow_source(source, history, harmony.checked, contour)
    if pitch.period_samples > 0:
        is_agreed = source.period_samples == pitch.period_samples and target.note != NO_NOTE
        note = source.note
        if target.is_from_centre:  # in the octave that the checks found
            note = target.centre.note + 12 * round((source.note - contour.note) / 12)
            is_agreed = note == target.centre.note and target.note != NO_NOTE
        candidate = target.note if is_agreed else nearest_note(patch, note)
        hop_seconds = history.hop_samples / history.rate_hz
        follow_reference(reference, patch, candidate, note, contour.note_seconds, hop_seconds)
        if is_fry(harmony.fry, history, source.note, contour.note_seconds):
            drop_reference(reference)
    elif contour.gap_seconds > NEW_NOTE_GAP_SECONDS:
        drop_reference(reference)
    _share_keys(harmony, patch)
    is_sung = not is_sibilant(harmony.sibilance, history) and contour.gap_seconds <= HOLD_SECONDS
    for voice in range(VOICE_COUNT):
        harmony.notes[voice] = _note_of(harmony, patch, voice) if is_sung and reference.note != NO_NOTE else NO_NOTE


@inlined
def _note_of(harmony: Harmony, patch: Patch, voice: int) -> float:
    reference_note, key = harmony.reference.note, float(harmony.keys[voice])
    if patch.voices[voice].rule == VOICE_AT_INTERVAL:
        return float(reference_note + patch.voices[voice].semitones[round(reference_note) % 12])
    if key == NO_NOTE:
        return NO_NOTE
    octaves_too_far = max(0, math.ceil((abs(key - reference_note) - _FURTHEST_KEY_SEMITONES) / 12))
    return key - math.copysign(12 * octaves_too_far, key - reference_note)


@kernel
def _share_keys(harmony: Harmony, patch: Patch) -> None:
    """Pair voices with keys, the nearest pair first. So a held key keeps its voice, and a bend is followed."""
    free_keys, free_voices = (1 << min(max(patch.voice_key_count, 0), VOICE_COUNT)) - 1, 0
    for voice in range(VOICE_COUNT):
        if patch.voices[voice].rule == VOICE_ON_KEY:
            free_voices |= 1 << voice
        else:
            harmony.keys[voice] = NO_NOTE
    while free_keys and free_voices:
        voice, key = _nearest_pair(harmony, patch, free_voices, free_keys)
        harmony.keys[voice] = patch.voice_key_notes[key]
        free_voices, free_keys = free_voices & ~(1 << voice), free_keys & ~(1 << key)
    for voice in range(VOICE_COUNT):
        if free_voices >> voice & 1:
            harmony.keys[voice] = NO_NOTE


@inlined
def _nearest_pair(harmony: Harmony, patch: Patch, free_voices: int, free_keys: int) -> tuple[int, int]:
    nearest, least_semitones = (-1, -1), math.inf
    for voice in range(VOICE_COUNT):
        for key in range(VOICE_COUNT):
            semitones = abs(harmony.keys[voice] - patch.voice_key_notes[key])
            if free_voices >> voice & free_keys >> key & 1 and (semitones < least_semitones or nearest[0] < 0):
                nearest, least_semitones = (voice, key), semitones
    return nearest
