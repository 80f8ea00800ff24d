"""A few bars in C major: a tune for the singer, and drums, bass and an electric piano to go under it."""

import numpy as np

from stomptune.offline.singer import BEAT_SECONDS, EDGE_REST, SungNote, Values

TEMPO_BPM = 60 / BEAT_SECONDS
_BAR_BEATS = 4
TUNE = (
    SungNote(0, _BAR_BEATS - EDGE_REST.beats),
    SungNote(64, 1, -36, "a"),
    SungNote(67, 0.5, 30, "e"),
    SungNote(69, 0.5, -34, "i"),
    SungNote(67, 1, 38, "o"),
    SungNote(0, 1),
    SungNote(64, 1, -40, "a"),
    SungNote(62, 0.5, 33, "e"),
    SungNote(60, 1.5, 39, "o"),
    SungNote(0, 1),
    SungNote(65, 1, 36, "o"),
    SungNote(67, 0.5, -31, "e"),
    SungNote(69, 1.5, -42, "a"),
    SungNote(65, 1, 34, "i"),
    SungNote(67, 1.5, -38, "a"),
    SungNote(64, 0.5, -30, "e"),
    SungNote(62, 1.5, 37, "o"),
    SungNote(0, 0.5),
    SungNote(60, 3, 40, "a"),
)
# A bar each: the bass note, and the piano's.
_BARS = (
    (43, (55, 59, 62)),
    (36, (55, 60, 64)),
    (33, (57, 60, 64)),
    (41, (57, 60, 65)),
    (43, (55, 59, 62)),
    (36, (55, 60, 64)),
)
_LAST_CHORD_BEATS = 6


def _tone(rate_hz: int, note: int, beats: float, harmonics: tuple[float, ...]) -> Values:
    """Struck, with the higher harmonics dying sooner."""
    seconds = np.arange(round(beats * BEAT_SECONDS * rate_hz)) / rate_hz
    phase = 2 * np.pi * 440 * 2 ** ((note - 69) / 12) * seconds
    tone = sum(gain * np.sin(n * phase) * np.exp(-n * seconds) for n, gain in enumerate(harmonics, 1))
    return np.asarray(tone * np.minimum(np.minimum(seconds / 0.004, seconds[::-1] / 0.04), 1))


def _drums(rate_hz: int) -> tuple[Values, Values, Values]:
    """Kick, snare and hi-hat."""
    seconds = np.arange(rate_hz // 2) / rate_hz
    noise = np.random.default_rng(0).standard_normal(len(seconds))
    kick = np.sin(2 * np.pi * (50 * seconds + 2.5 * (1 - np.exp(-seconds / 0.025)))) * np.exp(-seconds / 0.07)
    rattle = np.convolve(noise, np.hanning(7) / 3, "same") * np.exp(-seconds / 0.05)
    snare = rattle + 0.7 * np.sin(2 * np.pi * 185 * seconds) * np.exp(-seconds / 0.04)
    return 0.2 * kick, 0.08 * snare, 0.008 * np.convolve(noise, (1, -2, 1), "same") * np.exp(-seconds / 0.02)


def play_band(rate_hz: int) -> Values:
    """In stereo, with a row for each frame."""
    last_beat = _BAR_BEATS * (len(_BARS) - 1)
    band = np.zeros((round((last_beat + _LAST_CHORD_BEATS) * BEAT_SECONDS * rate_hz) + 1, 2))
    kick, snare, hat = _drums(rate_hz)

    def play(sound: Values, beat: float, pan: float = 0) -> None:
        start = round(beat * BEAT_SECONDS * rate_hz)
        band[start : start + len(sound)] += np.outer(sound, (1 - pan, 1 + pan))

    for bar, (bass, chord) in enumerate(_BARS):
        first = _BAR_BEATS * bar
        strokes = ((0, 1.5), (1.5, 1), (2.5, 1.5)) if first < last_beat else ((0, _LAST_CHORD_BEATS),)
        for beat, beats in strokes:
            play(_tone(rate_hz, bass, beats, (0.09, 0.06, 0.03, 0.012)), first + beat)
            for note, pan in zip(chord, (-0.5, 0.4, -0.1), strict=True):
                play(_tone(rate_hz, note, beats, (0.035, 0.014, 0.005, 0.006)), first + beat, pan)
        play(kick, first)
        if first < last_beat:
            for sound, beat in ((snare, 1), (kick, 2.5), (snare, 3)):
                play(sound, first + beat)
            for eighth in range(2 * _BAR_BEATS):
                play(hat * (0.6 if eighth % 2 else 1), first + eighth / 2, 0.4)
    return band
