"""What a corrector does to real singing, as Praat hears it."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.measures.material import RATE_HZ, at_standard_peak, clips
from benchmarks.measures.praat import click_seconds, heard_notes_and_clarity, resampled
from benchmarks.measures.vowel_scores import IN_TUNE_CENTS, Corrector
from stomptune.drivers.audio.sound_card import Block

_REST_SAMPLES = RATE_HZ // 2
_WRECKED_SEMITONES = 1.5
_LOUDNESS_STEP_SAMPLES = 16
_LOUDNESS_STEPS = 64
_LONGEST_DELAY_STEPS = 256


class SingingScores(NamedTuple):
    in_tune_percent: float
    wrecked_percent: float
    roughness_db: float
    clicks_a_minute: float


@functools.cache
def takes() -> list[Block]:
    """Every clip at one rate and peak, each followed by a rest."""
    sounds = [at_standard_peak(resampled(sound, rate_hz, RATE_HZ).astype(np.float32)) for _, sound, rate_hz in clips()]
    return [np.pad(sound, (0, _REST_SAMPLES)) for sound in sounds]


def score_singing(correct: Corrector) -> SingingScores:
    """Over the frames that are voiced in the input."""
    song = np.concatenate(takes())
    outputs = np.split(correct(song), np.cumsum([len(take) for take in takes()[:-1]], dtype=int))
    outputs = list(map(without_delay, takes(), outputs))
    (sung, sung_clarity_db), (played, played_clarity_db) = _as_sung(), _heard(outputs)
    voiced = ~np.isnan(sung)
    moved = np.abs(played - sung)
    wrecked = np.isnan(played) | (moved >= _WRECKED_SEMITONES)
    clicks = sum(len(click_seconds(take, output, RATE_HZ)) for take, output in zip(takes(), outputs, strict=True))
    return SingingScores(
        in_tune_percent=100 * is_in_tune(sung, played)[voiced].mean(),
        wrecked_percent=100 * wrecked[voiced].mean(),
        roughness_db=(sung_clarity_db - played_clarity_db)[~np.isnan(moved)].mean(),
        clicks_a_minute=clicks * 60 * RATE_HZ / len(song),
    )


def is_in_tune(sung: NDArray[np.float64], played: NDArray[np.float64]) -> NDArray[np.bool_]:
    return (100 * np.abs(played - played.round()) < IN_TUNE_CENTS) & (np.abs(played - sung) < 1)


def _heard(sounds: list[Block]) -> NDArray[np.float64]:
    return np.hstack([heard_notes_and_clarity(sound, RATE_HZ) for sound in sounds])


@functools.cache
def _as_sung() -> NDArray[np.float64]:
    return _heard(takes())


def _loudness_changes(sound: Block) -> NDArray[np.float64]:
    energies = np.add.reduceat(np.square(sound, dtype=float), np.arange(0, len(sound), _LOUDNESS_STEP_SAMPLES))
    return np.diff(np.sqrt(np.convolve(energies, np.ones(_LOUDNESS_STEPS))))


def without_delay(sung: Block, played: Block) -> Block:
    """Delay has figures of its own, so it should not count as wrong pitch too."""
    before, after = _loudness_changes(sung), _loudness_changes(played)
    steps = np.correlate(np.pad(after, (0, _LONGEST_DELAY_STEPS)), before).argmax()
    delay_samples = steps * _LOUDNESS_STEP_SAMPLES
    return np.pad(played[delay_samples:], (0, delay_samples))
