"""A strummed guitar: strings that are made of partials, or of any recorded notes, in shapes that a hand can hold."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from stomptune.appliance.settings.notes import parse_pitch_class
from stomptune.dsp.chords import CHORD_KINDS

RATE = 44100
OPEN_STRINGS = (40, 45, 50, 55, 59, 64)
_RING_SECONDS = 2.0
_SEMITONES = {kind.harte: kind.semitones for kind in CHORD_KINDS}
# Frets above the barre, from the lowest string that sounds, with the root on the sixth string and on the fifth.
_BARRES = {
    "maj": ((0, 2, 2, 1, 0, 0), (0, 2, 2, 2, 0)),
    "min": ((0, 2, 2, 0, 0, 0), (0, 2, 2, 1, 0)),
    "7": ((0, 2, 0, 1, 0, 0), (0, 2, 0, 2, 0)),
    "maj7": ((0, 2, 1, 1, 0, 0), (0, 2, 1, 2, 0)),
    "min7": ((0, 2, 0, 0, 0, 0), (0, 2, 0, 1, 0)),
    "sus4": ((0, 2, 2, 2, 0, 0), (0, 2, 2, 3, 0)),
    "dim": ((0, 1, 2, 0), (0, 1, 2, 1)),
    "5": ((0, 2, 2), (0, 2, 2)),
}


def split_chord(harte: str) -> tuple[int, str]:
    root, kind = harte.split(":")
    return parse_pitch_class(root), kind


def barre(harte: str) -> list[int]:
    root, kind = split_chord(harte)
    fret, string = min(((root - OPEN_STRINGS[string]) % 12, string) for string in (0, 1))
    return [low + fret + above for low, above in zip(OPEN_STRINGS[string:], _BARRES[kind][string], strict=False)]


def open_shape(harte: str, capo: int = 0) -> list[int]:
    """Each string at its lowest chord tone within four frets, from the root upwards where that leaves four strings."""
    root, kind = split_chord(harte)
    tones = {(root + semitones) % 12 for semitones in _SEMITONES[kind]}
    reached = ([note for note in range(low + capo, low + capo + 5) if note % 12 in tones] for low in OPEN_STRINGS)
    notes = [each[0] for each in reached if each]
    if {note % 12 for note in notes} != tones:
        return barre(harte)
    return next((notes[first:] for first in range(3) if notes[first] % 12 == root), notes)


@cache
def steel_string(note: float) -> np.ndarray:
    """Plucked near the bridge, so the odd harmonics are strong, on a body that gives little under 100 Hz."""
    chance, seconds = np.random.default_rng(round(100 * note)), np.arange(int(_RING_SECONDS * RATE)) / RATE
    hertz, sound = 440 * 2 ** ((note + chance.normal(0, 0.04) - 69) / 12), np.zeros(len(seconds))
    for number in range(1, min(20, int(5000 / hertz)) + 1):
        partial_hz = number * hertz * np.sqrt(1 + 4e-5 * number**2)
        body = 10 ** (chance.normal(0, 3) / 20) / np.hypot(1, (100 / partial_hz) ** 2)
        gain = body * abs(np.sin(np.pi * number * 0.17)) / number
        sound += gain * np.sin(2 * np.pi * partial_hz * seconds) * np.exp(-seconds * (1 + partial_hz / 600))
    sound += 0.1 * chance.standard_normal(len(sound)) * np.exp(-seconds / 0.004)  # the pick
    return sound / np.abs(sound).max()


def strum(
    spans: Iterable[tuple[float, float, Sequence[int]]],
    string: Callable[[float], np.ndarray] = steel_string,
    cents: float = 0,
    stroke_seconds: float = 0.5,
    string_seconds: float = 0.008,
    rate: int = RATE,
) -> np.ndarray:
    """Each span is a start, an end and its notes. Strokes go down and up by turns, and ring until the next."""
    spans, chance = list(spans), np.random.default_rng(1)
    sound = np.zeros(int((spans[-1][1] + 0.2) * RATE))
    for start, end, notes in spans:
        strokes = np.linspace(start, end, max(1, round((end - start) / stroke_seconds)) + 1)
        for number, (at, until) in enumerate(pairwise(strokes)):
            for order, note in enumerate(notes[::-1] if number % 2 else notes):
                plucked = at + string_seconds * order
                rung = string(note + cents / 100)[: int(max(0, min(until - at, end + 0.03 - plucked)) * RATE)]
                first, damping = int(plucked * RATE), np.minimum(1, np.arange(len(rung), 0, -1) / 400)
                sound[first : first + len(rung)] += chance.uniform(0.04, 0.12) * rung * damping
    if rate != RATE:
        frames = len(sound) * rate // RATE
        sound = np.fft.irfft(np.fft.rfft(sound)[: frames // 2 + 1], frames) * rate / RATE
    return sound.astype(np.float32)


def strummed(chords: str, seconds_each: float = 2.0, shape=open_shape, **how) -> np.ndarray:
    """Chords in Harte's notation, with spaces between."""
    return strum(
        [(at * seconds_each, (at + 1) * seconds_each, shape(chord)) for at, chord in enumerate(chords.split())], **how
    )


def overdriven(sound: np.ndarray) -> np.ndarray:
    return 0.3 * np.tanh(25 * sound)
