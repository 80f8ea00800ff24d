"""One cadence in Eb major, a chord a second, for a keyboard and for a guitar."""

import numpy as np

from testkit.midi_files import midi_bytes
from testkit.vowels import hertz

E_FLAT, A_FLAT, B_FLAT, C_MINOR = (51, 58, 63, 67), (44, 51, 56, 60), (46, 53, 58, 62), (48, 55, 60, 63)
CADENCE = (E_FLAT, A_FLAT, B_FLAT, E_FLAT, C_MINOR, A_FLAT, B_FLAT, E_FLAT)
CHORD_NAMES = ["Eb:maj", "Ab:maj", "Bb:maj", "Eb:maj", "C:min", "Ab:maj", "Bb:maj", "Eb:maj"]


def keyboard_part(channel=1):
    def keys(status, chord):
        return " 00 ".join(f"{status + channel - 1:02X}{note:02X}64" for note in chord)

    return midi_bytes(" ".join(f"00 {keys(0x90, chord)} 02 {keys(0x80, chord)}" for chord in CADENCE), division=1)


def guitar_part(rate_hz):
    seconds = np.arange(rate_hz) / rate_hz
    envelope = 0.05 * np.exp(-2 * seconds) * np.minimum(1, 100 * (1 - seconds))

    def strum(chord):
        return sum(np.sin(2 * np.pi * n * hertz(note) * seconds) / n for note in chord for n in range(1, 6))

    return np.concatenate([envelope * strum(chord) for chord in CADENCE]).astype(np.float32)
