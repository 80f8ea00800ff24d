"""Puts the followed key and chord into the patch, so that the rest of the engine need not know of them."""

from stomptune.dsp.chords import NO_CHORD, POWER_CHORD
from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.listen.chord_finder import ChordFinder, chord_tones, transposed
from stomptune.dsp.listen.key_finder import KeyFinder, scale_notes
from stomptune.dsp.patch import (
    FOLLOW_VOICE,
    NOTE_LEFT_ALONE,
    NOTE_REMOVED,
    NOTE_TUNED,
    VOICE_AT_INTERVAL,
    VOICE_COUNT,
    VOICE_OFF,
    VOICE_ON_CHORD,
    Patch,
)

_MINOR_THIRD, _MAJOR_THIRD = 3, 4
_SHARPENED_DEGREES = 0b1000010  # in C, these two black keys are nearly always C♯ and F♯
_FURTHEST_BEND_SEMITONES = 2
_CLOSEST_SEMITONES = 3  # a voice is never bent nearer than this to the lead


@inlined
def _has(notes: int, note: int) -> bool:
    return bool(notes >> note % 12 & 1)


@kernel
def steer_patch(patch: Patch, asked: Patch, keys: KeyFinder, chords: ChordFinder) -> None:
    is_wary = asked.follows & FOLLOW_VOICE != 0  # a melody alone leaves the key open for a long time
    below = 0 if is_wary else round(asked.transpose_semitones)  # a band plays in the key that is heard
    key, root = (keys.key - below) % 12, (chords.root - below) % 12
    has_key, tones = keys.fitting_count > 0, chord_tones(root, chords.kind)
    sure = tones | (keys.sure_notes if is_wary else scale_notes(key))
    for note in range(12):
        role = asked.note_roles[note]
        if not _has(asked.edited_notes, note):
            if has_key:
                is_possible = is_wary and _has(keys.possible_notes, note)
                role = NOTE_TUNED if _has(sure, note) else NOTE_LEFT_ALONE if is_possible else NOTE_REMOVED
            elif _has(tones, note):
                role = NOTE_TUNED
        patch.note_roles[note] = role
    if chords.kind == POWER_CHORD and has_key:  # the key gives its third
        is_major = _has(scale_notes(key), root + _MAJOR_THIRD)
        is_major = is_major or not _has(scale_notes(key), root + _MINOR_THIRD)
        tones |= 1 << (root + (_MAJOR_THIRD if is_major else _MINOR_THIRD)) % 12
    displaced = _displaced_notes(key, root, tones) if has_key else 0
    bends = chords.kind != NO_CHORD and (has_key or chords.kind != POWER_CHORD)
    for index in range(VOICE_COUNT):
        voice, wanted = patch.voices[index], asked.voices[index]
        for note in range(12):
            if wanted.rule == VOICE_ON_CHORD:
                voice.rule = VOICE_AT_INTERVAL if tones else VOICE_OFF
                voice.semitones[note] = _to_chord_tone(tones, note, wanted.chord_tone)
            elif wanted.counts_steps:
                semitones = wanted.major_semitones[(note - key) % 12] if has_key else wanted.semitones[note]
                voice.semitones[note] = _bent(semitones, note, tones, displaced) if bends else semitones


@inlined
def _displaced_notes(key: int, root: int, tones: int) -> int:
    """The notes of the key that the chord has sharpened or flattened, as E major does the G of A minor."""
    foreign = tones & ~scale_notes(key)
    sharpened = foreign & (transposed(_SHARPENED_DEGREES, key) | 1 << (root + _MAJOR_THIRD) % 12)
    return (transposed(sharpened, 11) | transposed(foreign & ~sharpened, 1)) & ~tones


@inlined
def _bent(semitones: int, note: int, tones: int, displaced: int) -> int:
    """On a chord tone, the singer is joined by another. On a passing note, the voice passes too."""
    if semitones % 12 == 0 or _has(tones, note + semitones):
        return semitones
    reach = _FURTHEST_BEND_SEMITONES if _has(tones, note) else 1 if _has(displaced, note + semitones) else 0
    outwards = 1 if semitones > 0 else -1
    for trial in range(2 * reach):  # a semitone out, a semitone in, then a tone each way
        bent = semitones + outwards * (1 + trial // 2) * (1 - 2 * (trial % 2))
        if _has(tones, note + bent) and _CLOSEST_SEMITONES <= outwards * bent < 12:
            return bent
    return semitones


@inlined
def _to_chord_tone(tones: int, note: int, count: int) -> int:
    """The `count`th tone above the note, or below if negative; or the last within an octave."""
    direction, found, semitones = 1 if count > 0 else -1, 0, 0
    for size in range(1, 13):
        if found < abs(count) and _has(tones, note + direction * size):
            found, semitones = found + 1, direction * size
    return semitones
