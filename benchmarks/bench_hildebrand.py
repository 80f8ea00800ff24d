"""How far a corrected tone drifts from its target in 80 s, in cycles. The patent claims at most one."""

from collections.abc import Iterator

import numpy as np

from benchmarks.figure import Figure
from benchmarks.measures.material import RATE_HZ
from stomptune.drivers.audio.sound_card import Block
from testkit.vowels import between, corrected, hertz, sing, times

_SECONDS = 80
_MARGIN_SECONDS = 0.5
_FRAME_SAMPLES = 2048
_HARMONICS = [1, 0.6, 0.4, 0.2]


def drift_cycles(sound: Block, note: int) -> float:
    """The whole range of the fundamental's phase against a perfect oscillator, so errors cannot cancel."""
    line = sound * np.exp(-2j * np.pi * hertz(note) * np.arange(len(sound)) / RATE_HZ)
    frames = np.lib.stride_tricks.sliding_window_view(line, _FRAME_SAMPLES)[:: _FRAME_SAMPLES // 4]
    return float(np.ptp(np.unwrap(np.angle(frames @ np.blackman(_FRAME_SAMPLES)))) / (2 * np.pi))


def measure() -> Iterator[Figure]:
    seconds = times(_SECONDS + 2 * _MARGIN_SECONDS)
    for label, note, cents in (
        ("A2, 30 cents sharp", 45, np.full_like(seconds, 30)),
        ("A4, 30 cents flat", 69, np.full_like(seconds, -30)),
        ("A5, 30 cents sharp", 81, np.full_like(seconds, 30)),
        ("A3, wandering 0 to 40 cents sharp", 57, 20 + 20 * np.sin(2 * np.pi * 0.3 * seconds)),
    ):
        sung = sing(note + cents / 100, gains=_HARMONICS)
        before, after = (
            drift_cycles(between(sound, _MARGIN_SECONDS, _MARGIN_SECONDS + _SECONDS), note)
            for sound in (sung, corrected(sung))
        )
        yield Figure(f"{label}, as sung", before, "")
        yield Figure(f"{label}, corrected (patent: 1)", after, "", at_most=1, decimals=4)
