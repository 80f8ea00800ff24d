"""Which chord a chroma spells, and when that has changed."""

import math
from typing import Annotated

import numpy as np

from stomptune.dsp.chords import CHORD_KINDS, NO_CHORD, POWER_CHORD
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, larger, largest, load, load_one, splat, store

# The kind that is reported, a tone that may be added to it, and a handicap, which is larger for rarer chords.
_TEMPLATES = (
    ("maj", None, 0.0),
    ("min", None, 0.0),
    ("7", None, 0.05),
    ("maj7", None, 0.06),
    ("min7", None, 0.025),
    ("maj", 9, 0.035),
    ("maj", 2, 0.04),
    ("sus4", None, 0.07),
    ("dim", None, 0.08),
    ("5", None, 0.055),
)
_CANDIDATES = LANES * math.ceil(12 * len(_TEMPLATES) / LANES)
_KINDS = np.array([[kind.harte for kind in CHORD_KINDS].index(harte) for harte, _, _ in _TEMPLATES])
_TONES = np.array([sum(1 << semitones for semitones in kind.semitones) for kind in CHORD_KINDS])
_COLOUR_WEIGHT = 0.8  # of a tone beyond the triad
_BASS_BONUS = 0.05
_LEAST_FIT = 0.75  # as a cosine. Under this, it is no chord
_LONE_NOTE_FIT = 0.94
# In fit times seconds.
_CHANGE_LEAD = 0.003
_FURTHEST_BEHIND = 0.0045
_THIRDLESS_SECONDS = 0.8  # a third is often on one string only, which a stroke can miss
_PROVEN_SECONDS = 0.25
_PROOF_SECONDS = 0.1  # a doubted chord must be heard for this long, which a drum is not


class Chroma:
    strengths: Annotated[Floats, LANES]  # from C upwards
    bass: int  # the lowest note's pitch class
    fullness: float  # 0 to 1. A few notes may be only a part of the chord, so they take longer to change it


class ChordFinder:
    root: int
    kind: int
    chosen: int  # among the candidates
    leader: int
    leading_seconds: float
    proven_seconds: float  # for which the chord has been the best fit
    thirdless_seconds: float  # for which the chord has sounded like its own power chord
    templates: Annotated[Floats, 12 * _CANDIDATES]  # a row for each pitch class
    biases: Annotated[Floats, 12 * _CANDIDATES]  # a row for each bass note
    fits: Annotated[Floats, _CANDIDATES]
    scores: Annotated[Floats, _CANDIDATES]  # 0 for the best


def set_up_chord_finder(finder: ChordFinder) -> None:
    templates, biases = finder.templates.reshape(12, -1), finder.biases.reshape(12, -1)
    biases[:] = -1
    for number, (kind, (_, added, handicap)) in enumerate(zip(_KINDS, _TEMPLATES, strict=True)):
        tones = [*CHORD_KINDS[kind].semitones, *([added] if added else [])]
        weights = np.zeros(12)
        weights[tones] = [1.0, 1.0, 1.0, _COLOUR_WEIGHT][: len(tones)]
        for root in range(12):
            templates[:, 12 * number + root] = np.roll(weights, root) / np.linalg.norm(weights)
            biases[:, 12 * number + root] = _BASS_BONUS * (np.arange(12) == root) - handicap


@inlined
def forget_chord(finder: ChordFinder) -> None:
    finder.kind, finder.leading_seconds = NO_CHORD, 0.0


@inlined
def chord_tones(root: int, kind: int) -> int:
    """A bit for each pitch class."""
    return transposed(_TONES[kind], root)


@inlined
def transposed(notes: int, semitones: int) -> int:
    return (notes << semitones | notes >> 12 - semitones) & 0xFFF


@kernel
def weigh_chroma(finder: ChordFinder, chroma: Chroma, seconds: float, is_doubted: bool) -> bool:
    """Whether it spells the chord that is then held. Silence, noise and single notes leave that as it is."""
    best = _match(finder, chroma)
    if best < 0:
        finder.leading_seconds = 0.0
        return False
    seconds *= chroma.fullness
    is_same = best % 12 == finder.leader % 12
    finder.leader, finder.leading_seconds = best, finder.leading_seconds * is_same + seconds
    if is_doubted and finder.leading_seconds < _PROOF_SECONDS:
        return False
    if is_doubted or finder.kind == NO_CHORD:
        for first in range(0, _CANDIDATES, LANES):
            store(finder.scores, first, splat(0.0))
    top = splat(-1.0)
    for first in range(0, _CANDIDATES, LANES):
        scores = larger(load(finder.scores, first), splat(-_FURTHEST_BEHIND)) + splat(seconds) * load(
            finder.fits, first
        )
        store(finder.scores, first, scores)
        top = larger(top, scores)
    top = splat(largest(top))
    for first in range(0, _CANDIDATES, LANES):
        store(finder.scores, first, load(finder.scores, first) - top)
    is_thirdless = (
        _KINDS[best // 12] == POWER_CHORD and best % 12 == finder.root and finder.proven_seconds > _PROVEN_SECONDS
    )
    finder.thirdless_seconds = (finder.thirdless_seconds + seconds) * is_thirdless
    has_lost = finder.scores[finder.chosen] < -_CHANGE_LEAD and finder.scores[best] == 0
    if is_doubted or finder.kind == NO_CHORD or (has_lost and not 0 < finder.thirdless_seconds < _THIRDLESS_SECONDS):
        finder.chosen, finder.root, finder.kind = best, best % 12, _KINDS[best // 12]
        finder.proven_seconds = 0.0
    finder.proven_seconds += seconds * (best == finder.chosen)
    return bool(finder.fits[finder.chosen] > _LEAST_FIT)


@inlined
def _match(finder: ChordFinder, chroma: Chroma) -> int:
    """Fills `fits`, and returns the best candidate, or −1 if none will do."""
    energy = strongest = 0.0
    for note in range(12):
        energy, strongest = energy + chroma.strengths[note] ** 2, max(strongest, chroma.strengths[note])
    if strongest <= _LONE_NOTE_FIT * math.sqrt(energy) and energy > 0:
        for first in range(0, _CANDIDATES, LANES):
            sums = splat(0.0)
            for note in range(12):
                sums = sums + load_one(chroma.strengths, note) * load(finder.templates, note * _CANDIDATES + first)
            biases = load(finder.biases, chroma.bass * _CANDIDATES + first)
            store(finder.fits, first, sums * splat(1 / math.sqrt(energy)) + biases)
        best = 0
        for candidate in range(_CANDIDATES):
            best = candidate if finder.fits[candidate] > finder.fits[best] else best
        if finder.fits[best] > _LEAST_FIT:
            return best
    return -1
