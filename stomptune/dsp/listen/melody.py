"""The singer's own notes as evidence of the key. The further off the singer is, the less each one says."""

import math
from typing import Annotated

import numpy as np

from stomptune.dsp.detect.pitch import NEW_NOTE_GAP_SECONDS, Contour
from stomptune.dsp.jit.compiled import Doubles, inlined, kernel
from stomptune.dsp.listen.key_finder import KeyFinder, choose_key, dwell_on
from stomptune.dsp.tune.centre import Centre, follow_centre

# How often, in per cent, a melody has each semitone of a major key. Rounded as the odds in `key_finder` are.
_NOTE_SHARES = np.array([19, 0.3, 16, 0.4, 19, 6, 0.4, 14, 0.8, 15, 0.5, 9])
_NOTE_WEIGHT = 0.4
_NOTE_WORTH_SECONDS = 0.35  # of an accompaniment
_SAME_NOTE_SEMITONES = 0.5
_SHORTEST_SECONDS = 0.04
_WHOLE_SECONDS = 0.1  # a shorter note counts for less
_LONGEST_SECONDS = 0.6  # and a longer one more than once
_LEAST_ERROR_SEMITONES, _MOST_ERROR_SEMITONES = 0.2, 0.42  # as a standard deviation
_AIM_NOTES = 30
_TUNE_NOTES = 3
_LONGEST_NOTE_SECONDS = 3.0  # beyond this a note says no more


class Melody:
    note_sum: float  # of the note so far, times seconds
    seconds: float
    last_note: float
    same_seconds: float  # for which that has gone on
    moves: int  # from one note to another. Hum has a pitch too, but no tune
    aim: float  # the mean cosine of the notes' distance from a semitone: 1 for a singer who never misses
    nearness: Annotated[Doubles, 12]
    centre: Centre


@inlined
def forget_melody(melody: Melody) -> None:
    melody.note_sum = melody.seconds = melody.aim = melody.last_note = 0.0
    melody.moves = 0
    melody.centre.is_following = False


@kernel
def follow_melody(melody: Melody, finder: KeyFinder, contour: Contour, hop_seconds: float) -> bool:
    """Whether a note of a tune is being held."""
    centre, is_held = melody.centre, False
    if contour.gap_seconds == 0:
        follow_centre(centre, contour.note, contour.note_seconds, hop_seconds)
        is_held = centre.is_steady
    has_moved = is_held and abs(centre.note * melody.seconds - melody.note_sum) > _SAME_NOTE_SEMITONES * melody.seconds
    if has_moved or contour.gap_seconds > NEW_NOTE_GAP_SECONDS or melody.seconds > _LONGEST_SECONDS:
        if melody.seconds > _SHORTEST_SECONDS:
            _weigh_note(melody, finder, melody.note_sum / melody.seconds)
        melody.note_sum = melody.seconds = 0.0
    if is_held:
        melody.note_sum += centre.note * hop_seconds
        melody.seconds += hop_seconds
    return is_held and melody.moves >= _TUNE_NOTES and melody.same_seconds < _LONGEST_NOTE_SECONDS


@inlined
def _weigh_note(melody: Melody, finder: KeyFinder, note: float) -> None:
    if abs(note - melody.last_note) > _SAME_NOTE_SEMITONES:
        melody.moves, melody.same_seconds = melody.moves + 1, 0.0
    melody.last_note, melody.same_seconds = note, melody.same_seconds + melody.seconds
    if melody.same_seconds > _LONGEST_NOTE_SECONDS:
        return
    share = min(1.0, melody.seconds / _WHOLE_SECONDS)
    notes_heard = min(melody.moves + 1, _AIM_NOTES)
    melody.aim += share * (math.cos(2 * math.pi * note) - melody.aim) / notes_heard
    variance = -math.log(max(melody.aim, 1e-3)) / (2 * math.pi**2)
    variance = min(max(variance, _LEAST_ERROR_SEMITONES**2), _MOST_ERROR_SEMITONES**2)
    for meant in range(12):
        melody.nearness[meant] = math.exp(-min(((note - meant + 6) % 12 - 6) ** 2 / (2 * variance), 50.0))
    for key in range(12):
        odds = 0.0
        for degree in range(12):
            odds += _NOTE_SHARES[degree] * melody.nearness[(key + degree) % 12]
        finder.scores[key] += _NOTE_WEIGHT * share * math.log(odds)
    dwell_on(finder, round(note) % 12, melody.seconds, melody.seconds)
    if melody.moves >= _TUNE_NOTES:
        choose_key(finder, share * _NOTE_WORTH_SECONDS)
