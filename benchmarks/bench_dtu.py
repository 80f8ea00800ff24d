"""The DTU paper's Table 2: wrong frames in chromatic scales, sung here by the demo's synthetic singer."""

from collections.abc import Iterator

import numpy as np

from benchmarks.figure import Figure
from benchmarks.measures.material import RATE_HZ
from stomptune.drivers.audio.sound_card import Block
from stomptune.offline.singer import BEAT_SECONDS, EDGE_REST, SungNote, sing
from testkit.vowels import traced

DETECTORS = ("hps", "cepstrum", "cbhps")
SCALES = {"woman": range(54, 76), "man": range(43, 76)}  # F#3 and G2, up to D#5
PAPER_PERCENT = {
    ("woman", "i"): (11.1, 21.7, 2.67),
    ("woman", "a"): (0, 12.5, 0),
    ("woman", "o"): (9.76, 20.3, 4.2),
    ("woman", "e"): (1.7, 9.5, 1.86),
    ("man", "i"): (15.0, 23.0, 7.7),
    ("man", "a"): (2.5, 4.33, 2.5),
    ("man", "o"): (5.6, 32.3, 9.69),
    ("man", "e"): (3.2, 9.4, 5.8),
}
_MOST_CBHPS_PERCENT = 3.0
_FRAME_SAMPLES = 1024
_NOTE_BEATS = 0.8
_ROOM_NOISE_SHARE = 10 ** (-30 / 20)


def sung_scale(singer: str, vowel: str) -> Block:
    """Legato, with the singer's scoops, vibrato and breath, and white noise 30 dB down."""
    sound = sing(RATE_HZ, [SungNote(note, _NOTE_BEATS, 0, vowel) for note in SCALES[singer]])
    noise = _ROOM_NOISE_SHARE * sound.std() * np.random.default_rng(0).standard_normal(len(sound))
    return np.asarray(sound + noise, np.float32)


def wrong_percent(sound: Block, singer: str, detector: str) -> float:
    """Every frame of the scale counts. One is wrong with no pitch, or more than a semitone from the written note."""
    rows = traced(sound, detector=detector)
    notes, note_seconds = np.array(SCALES[singer]), _NOTE_BEATS * BEAT_SECONDS
    seconds = np.arange(_FRAME_SAMPLES / 2, len(notes) * note_seconds * RATE_HZ, _FRAME_SAMPLES) / RATE_HZ
    heard_hz = rows["sung_hz"][np.searchsorted(rows["seconds"], seconds + EDGE_REST.beats * BEAT_SECONDS)]
    semitones = 69 + 12 * np.log2(np.fmax(heard_hz, 1) / 440) - notes[(seconds / note_seconds).astype(int)]
    return float(100 * np.mean(np.abs(semitones) > 1))


def measure() -> Iterator[Figure]:
    for (singer, vowel), paper_percents in PAPER_PERCENT.items():
        sound = sung_scale(singer, vowel)
        for detector, paper in zip(DETECTORS, paper_percents, strict=True):
            limit = min(paper, _MOST_CBHPS_PERCENT) if detector == "cbhps" else paper
            label = f"{detector}, {singer}'s scale on '{vowel}' (paper: {paper:g}%)"
            yield Figure(label, wrong_percent(sound, singer, detector), "%", at_most=limit, decimals=2)
