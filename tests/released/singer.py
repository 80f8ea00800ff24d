"""The phrase that the released sound was measured on. It is frozen, and so borrows no other singer."""

import numpy as np

RATE_HZ = 44100
_SECONDS = 3.0
# Seconds and MIDI notes: a flat A, a step to a sharp B, a slide down, a gap, and a flat G that carries the vibrato.
_TUNE = ((0, 56.6), (0.9, 56.6), (0.91, 59.35), (1.4, 59.35), (1.7, 57.2), (1.9, 57.2), (2.0, 54.9))
_LOUDNESS = ((0.02, 0), (0.05, 1), (1.75, 1), (1.78, 0), (2.15, 0), (2.18, 1), (2.95, 1), (2.98, 0))
_BREATH = ((1.8, 0), (1.82, 1), (2.1, 1), (2.12, 0))
_VIBRATO_FROM_SECONDS, _VIBRATO_HZ, _VIBRATO_SEMITONES = 2.15, 5.0, 0.3
# Centre and width in Hz. They are narrow, so that a shifter which moves them is told from one which does not.
_FORMANTS = ((700, 90), (1150, 90), (2700, 160))

HELD_SECONDS = (0.4, 0.85)
BREATH_SECONDS = (1.92, 2.08)
PASSAGES_SECONDS = {
    "flat note": HELD_SECONDS,
    "after the step": (0.99, 1.09),
    "sharp note": (1.15, 1.38),
    "slide": (1.46, 1.7),
    "vibrato": (2.5, 2.9),
}


def sing():
    seconds = np.arange(round(_SECONDS * RATE_HZ)) / RATE_HZ

    def curve(corners):
        return np.interp(seconds, *zip(*corners, strict=True))

    vibrato_seconds = np.maximum(0, seconds - _VIBRATO_FROM_SECONDS)
    notes = curve(_TUNE) + _VIBRATO_SEMITONES * np.sin(2 * np.pi * _VIBRATO_HZ * vibrato_seconds)
    pitch_hz = 440 * 2 ** ((notes - 69) / 12)
    phase = 2 * np.pi * np.cumsum(pitch_hz) / RATE_HZ
    vowel = sum(_resonance(number * pitch_hz) * np.sin(number * phase) / number for number in range(1, 25))
    noise = np.random.RandomState(0).standard_normal(len(seconds))  # numpy freezes this generator's stream alone
    return (0.06 * vowel * curve(_LOUDNESS) + noise * (0.0001 + 0.01 * curve(_BREATH))).astype(np.float32)


def _resonance(hertz):
    return 1 + sum(4 / (1 + ((hertz - centre_hz) / width_hz) ** 2) for centre_hz, width_hz in _FORMANTS)
