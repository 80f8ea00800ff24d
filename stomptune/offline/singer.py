"""A synthesised singer who misses every note: harmonics shaped by vowel formants, with scoops, vibrato and breath."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]


class SungNote(NamedTuple):
    midi_note: int  # 0 is a rest
    beats: float
    cents_off: float = 0
    vowel: str = "a"


KEY = "C"
SCALE = "major"
TUNE = (
    SungNote(60, 1, 42, "a"),
    SungNote(64, 1, -38, "e"),
    SungNote(67, 1.5, -46, "a"),
    SungNote(69, 0.5, 35, "i"),
    SungNote(67, 1, 44, "o"),
    SungNote(64, 2, -40, "a"),
    SungNote(0, 0.7),
    SungNote(65, 1, 45, "o"),
    SungNote(64, 0.5, -38, "e"),
    SungNote(62, 1.5, 42, "a"),
    SungNote(57, 1, -44, "o"),
    SungNote(59, 1, -40, "e"),
    SungNote(60, 3, 43, "a"),
)

BEAT_SECONDS = 0.55
EDGE_REST = SungNote(0, 0.5)
_CONTROL_RATE_HZ = 500  # pitch, loudness and vowel move slowly, so they are worked out at this rate
_FORMANTS_HZ = {
    "a": (780, 1180, 2850, 3900),
    "e": (520, 1850, 2750, 3800),
    "i": (400, 2150, 2900, 3900),
    "o": (500, 860, 2800, 3700),
}
_FORMANT_WIDTHS_HZ = (130, 150, 200, 280)
_HIGHEST_HARMONIC_HZ = 7000
_SCOOP_SEMITONES = 0.45
_VIBRATO_SEMITONES = 0.14
_VIBRATO_HZ = 5.4
_WANDER_SEMITONES = 0.04
_BREATH_LEVEL = 0.012
_PEAK = 0.5


def _smoothed(values: Values, seconds: float) -> Values:
    half = round(seconds * _CONTROL_RATE_HZ / 2)
    window = np.hanning(2 * half + 1)
    return np.convolve(np.pad(values, half, mode="edge"), window / window.sum(), mode="valid")


def _contours(tune: Sequence[SungNote], random: np.random.Generator) -> tuple[Values, Values, list[Values]]:
    """Pitch in hertz, loudness, and each formant in hertz, at the control rate."""
    lengths = [round(note.beats * BEAT_SECONDS * _CONTROL_RATE_HZ) for note in tune]
    age_seconds = np.concatenate([np.arange(length) for length in lengths]) / _CONTROL_RATE_HZ
    steps = np.arange(len(age_seconds))
    sounding = np.repeat([note.midi_note > 0 for note in tune], lengths)

    notes = np.repeat([note.midi_note + note.cents_off / 100 for note in tune], lengths)
    notes -= _SCOOP_SEMITONES * np.exp(-age_seconds / 0.05)
    vibrato_depth = _VIBRATO_SEMITONES * np.clip((age_seconds - 0.25) / 0.4, 0, 1)
    notes += vibrato_depth * np.sin(2 * np.pi * _VIBRATO_HZ * steps / _CONTROL_RATE_HZ)
    wander = _smoothed(random.standard_normal(len(steps)), 0.25)
    notes += _WANDER_SEMITONES * wander / wander.std()
    notes = _smoothed(np.interp(steps, steps[sounding], notes[sounding]), 0.08)

    swell = (1 - 0.5 * np.exp(-age_seconds / 0.06)) * np.exp(-age_seconds / 4)
    formants_hz = np.repeat([_FORMANTS_HZ[note.vowel] for note in tune], lengths, axis=0).astype(float)
    return (
        440 * 2 ** ((notes - 69) / 12),
        _smoothed(sounding * swell, 0.12),
        [_smoothed(formant_hz, 0.14) for formant_hz in formants_hz.T],
    )


def _throat_gain(hertz: Values, formants_hz: list[Values]) -> Values:
    gain = np.clip((_HIGHEST_HARMONIC_HZ - hertz) / 1000, 0, 1)
    for centre_hz, width_hz in zip(formants_hz, _FORMANT_WIDTHS_HZ, strict=True):
        gain *= centre_hz**2 / np.hypot(centre_hz**2 - hertz**2, width_hz * hertz)
    return gain


def sing(rate_hz: int, tune: Sequence[SungNote] = TUNE, seed: int = 0) -> NDArray[np.float32]:
    """The tune, with silence at both ends so that it loops cleanly."""
    random = np.random.default_rng(seed)
    pitch_hz, loudness, formants_hz = _contours([EDGE_REST, *tune, EDGE_REST], random)
    steps = np.arange(len(pitch_hz))
    positions = np.arange(len(steps) * rate_hz // _CONTROL_RATE_HZ) * _CONTROL_RATE_HZ / rate_hz
    phase = 2 * np.pi * np.cumsum(np.interp(positions, steps, pitch_hz)) / rate_hz

    numbers = range(1, int(_HIGHEST_HARMONIC_HZ / pitch_hz.min()) + 1)
    gains = np.array(
        [_throat_gain(n * pitch_hz, formants_hz) * (n * pitch_hz < 0.48 * rate_hz) / n**1.5 for n in numbers]
    )
    gains /= np.linalg.norm(gains, axis=0)  # every vowel equally loud
    breath = np.convolve(random.standard_normal(len(phase)), np.hanning(7) / 3, mode="same")
    voice = _BREATH_LEVEL * breath * (1 + np.cos(phase))  # air flows while the folds are open
    for number, gain in zip(numbers, gains, strict=True):
        voice += np.interp(positions, steps, gain) * np.sin(number * phase)
    voice *= np.interp(positions, steps, loudness)
    return np.asarray(voice * _PEAK / np.abs(voice).max(), np.float32)
