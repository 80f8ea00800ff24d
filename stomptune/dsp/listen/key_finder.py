"""Which key the notes and chords are in. A key is counted by its major scale, which its relative minor shares."""

from typing import Annotated

import numpy as np

from stomptune.dsp.chords import CHORD_KINDS
from stomptune.dsp.jit.compiled import Doubles, inlined, kernel
from stomptune.dsp.listen.chord_finder import ChordFinder, Chroma, chord_tones, transposed

# How often, in per cent, each semitone of a major key sounds in pop accompaniment, and is the root of each kind of
# chord. They are rounded from the songs that `bench_following` plays, with more room for borrowed notes and chords.
_NOTE_ODDS = np.log([17, 0.5, 11.5, 0.4, 16.5, 11, 0.8, 16, 1.4, 15, 0.8, 10])
_MINOR_ROOTS = (0.2, 0.1, 8, 0.1, 8, 0.8, 0.1, 0.4, 0.1, 17, 0.1, 0.3)
_ANY_ROOTS = (20, 0.2, 9, 0.4, 10, 15, 0.2, 16, 0.5, 17, 1.2, 0.6)
_ROOTS = {
    "maj": (20, 0.1, 1.2, 0.3, 1.8, 15, 0.1, 16, 0.4, 0.6, 1.2, 0.2),
    "min": _MINOR_ROOTS,
    "7": (2, 0.1, 2, 0.1, 4, 1, 0.1, 16, 0.2, 1.5, 0.5, 0.5),
    "maj7": (16, 0.2, 0.1, 0.3, 0.1, 16, 0.1, 1, 0.4, 0.1, 0.8, 0.1),
    "min7": _MINOR_ROOTS,
    "sus4": (8, 0.1, 6, 0.1, 8, 1, 0.1, 16, 0.1, 6, 0.2, 0.5),
    "dim": (0.3, 1, 1, 0.5, 0.5, 0.3, 2, 0.3, 3, 0.3, 0.3, 8),
}
_CHORD_ODDS = np.log([_ROOTS.get(kind.harte, _ANY_ROOTS) for kind in CHORD_KINDS])
_NOTE_WEIGHT, _CHORD_WEIGHT = 0.5, 0.2  # for each second

# Scores are log odds. Songs often move up a step, but only visit the keys a fifth away, so those may fall furthest.
_FURTHEST_BEHIND = np.array([0, 3.5, 3.5, 7.5, 7.5, 9, 7.5, 9, 7.5, 7.5, 7.5, 7.5])  # by semitones above the best key
_FURTHEST_BETWEEN_SONGS = 2.5
_FITTING_BEHIND = 2.0
_CHANGE_LEAD = 1.5
_EARLY_LEAD_SHARE = 0.2
_EARLY_SECONDS, _SETTLING_SECONDS = 4.0, 10.0
_FOUND_SECONDS = 1.0

_MAJOR_SCALE = 0b101010110101
_RELATIVE_MINOR = 9
_TONIC_SECONDS = 40.0
_FIRST_TONIC_WEIGHT = 2.0  # a song tends to open on its tonic
_MODE_LEAD = 1.25


class KeyFinder:
    key: int  # the major scale's first note, in semitones above C
    is_minor: bool
    fitting_count: int  # of keys; 0 until one is found
    sure_notes: int  # a bit for each pitch class that all of them have
    possible_notes: int  # and that any of them has
    heard_seconds: float
    scores: Annotated[Doubles, 12]  # 0 for the best
    major_tonics: Annotated[Doubles, 12]  # how long each has been dwelt on
    minor_tonics: Annotated[Doubles, 12]


@kernel
def forget_key(finder: KeyFinder) -> None:
    finder.fitting_count, finder.heard_seconds = 0, 0.0
    for key in range(12):
        finder.scores[key] = finder.major_tonics[key] = finder.minor_tonics[key] = 0.0


@inlined
def expect_new_song(finder: KeyFinder) -> None:
    for key in range(12):
        finder.scores[key] = max(finder.scores[key], -_FURTHEST_BETWEEN_SONGS)
        finder.major_tonics[key] = finder.minor_tonics[key] = 0.0


@inlined
def scale_notes(key: int) -> int:
    return transposed(_MAJOR_SCALE, key)


@inlined
def key_note(finder: KeyFinder) -> int:
    return (finder.key + _RELATIVE_MINOR * finder.is_minor) % 12


@kernel
def weigh_notes(finder: KeyFinder, chroma: Chroma, seconds: float) -> None:
    whole = 1e-30
    for note in range(12):
        whole += chroma.strengths[note]
    for note in range(12):
        weight = _NOTE_WEIGHT * seconds * chroma.strengths[note] / whole
        for key in range(12):
            finder.scores[key] += weight * _NOTE_ODDS[note - key if note >= key else note - key + 12]


@kernel
def weigh_chord(finder: KeyFinder, chords: ChordFinder, seconds: float) -> None:
    for key in range(12):
        finder.scores[key] += _CHORD_WEIGHT * seconds * _CHORD_ODDS[chords.kind, (chords.root - key) % 12]
    tones = chord_tones(0, chords.kind)
    dwell_on(finder, chords.root, seconds * (1 - (tones >> 3 & 1)), seconds * (1 - (tones >> 4 & 1)))


@inlined
def dwell_on(finder: KeyFinder, note: int, major_seconds: float, minor_seconds: float) -> None:
    weight = _FIRST_TONIC_WEIGHT if finder.heard_seconds < _FOUND_SECONDS else 1.0
    finder.major_tonics[note] += weight * major_seconds
    finder.minor_tonics[note] += weight * minor_seconds


@kernel
def choose_key(finder: KeyFinder, seconds: float) -> None:
    """After so many seconds' worth of evidence has been weighed."""
    scores, best = finder.scores, 0
    for key in range(12):
        best = key if scores[key] > scores[best] else best
    top, kept = scores[best], 1 - seconds / _TONIC_SECONDS
    for key in range(12):
        scores[key] = max(scores[key] - top, -_FURTHEST_BEHIND[(key - best) % 12])
        finder.major_tonics[key] = kept * finder.major_tonics[key] + 1e-12
        finder.minor_tonics[key] = kept * finder.minor_tonics[key] + 1e-12
    finder.heard_seconds += seconds
    if finder.heard_seconds < _FOUND_SECONDS:
        return
    settled = min(max((finder.heard_seconds - _EARLY_SECONDS) / _SETTLING_SECONDS, _EARLY_LEAD_SHARE), 1.0)
    is_new = finder.fitting_count == 0 or scores[finder.key] < -settled * _CHANGE_LEAD
    finder.key = best if is_new else finder.key
    major, minor = finder.major_tonics[finder.key], finder.minor_tonics[(finder.key + _RELATIVE_MINOR) % 12]
    if is_new or major + minor > _FOUND_SECONDS:
        finder.is_minor = minor > major * (1 / _MODE_LEAD if finder.is_minor and not is_new else _MODE_LEAD)
    finder.fitting_count, finder.sure_notes, finder.possible_notes = 0, 0xFFF, 0
    for key in range(12):
        if scores[key] > -_FITTING_BEHIND:
            finder.fitting_count += 1
            finder.sure_notes &= scale_notes(key)
            finder.possible_notes |= scale_notes(key)
