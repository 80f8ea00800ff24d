"""A keyboard part as a chroma. Notes fade as a piano's would, so an arpeggio adds up and a wash of sustain clears."""

from typing import Annotated

from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import splat, store
from stomptune.dsp.listen.chord_finder import Chroma
from stomptune.dsp.patch import MIDI_NOTES, Patch

_HELD_SECONDS = 1.5
_HELD_FLOOR = 0.4
_RELEASE_SECONDS = 0.4
_REPLACED_SECONDS = 0.05  # the same, while a whole chord is held
_CHORD_NOTES = 3
_DOUBLING_SHARE = 0.2  # what a pitch class's second note adds
_BASS_STRENGTH = 0.35
_FAINT = 0.05


class Accompaniment:
    held: Annotated[list[int], MIDI_NOTES]
    strengths: Annotated[Floats, MIDI_NOTES]
    held_classes: int  # a bit for each pitch class


@inlined
def forget_keys(keys: Accompaniment) -> None:
    for note in range(MIDI_NOTES):
        keys.held[note], keys.strengths[note] = 0, 0.0


@kernel
def follow_keys(keys: Accompaniment, patch: Patch, seconds: float, chroma: Chroma) -> bool:
    """Whether any note is still sounding. If none is, `chroma` is left as it was."""
    count = 0
    for pitch_class in range(12):
        count += keys.held_classes >> pitch_class & 1
    kept = max(0.0, 1 - seconds / (_REPLACED_SECONDS if count >= _CHORD_NOTES else _RELEASE_SECONDS))
    keys.held_classes, is_sounding = 0, False
    for note in range(MIDI_NOTES - 1, -1, -1):
        strength, is_held = keys.strengths[note], patch.accompaniment[note] != 0
        if is_held:
            strength = strength + (_HELD_FLOOR - strength) * seconds / _HELD_SECONDS if keys.held[note] else 1.0
            keys.held_classes |= 1 << note % 12
        elif strength > 0:
            strength = strength * kept if strength > _FAINT else 0.0
        else:
            continue
        if not is_sounding:
            is_sounding, chroma.fullness = True, 1.0
            store(chroma.strengths, 0, splat(0.0))
        keys.held[note], keys.strengths[note], others = is_held, strength, chroma.strengths[note % 12]
        chroma.strengths[note % 12] = max(strength, others) + _DOUBLING_SHARE * min(strength, others)
        if strength > _BASS_STRENGTH:
            chroma.bass = note % 12
    return is_sounding
