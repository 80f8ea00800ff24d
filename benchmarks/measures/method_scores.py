"""The measures by which detectors and shifters are compared, all with hard tuning on the chromatic scale."""

import functools
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from numpy.typing import NDArray

from benchmarks.measures.block_times import time_blocks
from benchmarks.measures.material import RATE_HZ
from benchmarks.measures.praat import STEP_SECONDS, heard_notes, notes_of, resampled
from benchmarks.measures.vowel_scores import IN_TUNE_CENTS, delay_ms, lock_ms
from stomptune.drivers.audio.sound_card import Block
from testkit.rigs import RigError
from testkit.vowels import corrected, traced

Values = NDArray[np.float64]

_LOW_RATE_HZ = 16000
_RIGHT_SEMITONES = 0.5
_A3 = 57


class Agreement(NamedTuple):
    accuracy_percent: float
    octave_errors_percent: float
    voicing_errors_percent: float


class Scores(NamedTuple):
    accuracy_percent: float
    accuracy_at_16_khz_percent: float
    octave_errors_percent: float
    voicing_errors_percent: float
    in_tune_percent: float
    lock_ms: float
    delay_ms: float
    mean_microseconds: float
    p999_microseconds: float


@functools.cache
def score(setting: str, method: str) -> Scores:
    """`setting` is "detector" or "shifter"; the other keeps its default."""
    choice = {setting: method}
    correct = functools.partial(corrected, **choice)
    delay_seconds = delay_ms(correct, _A3) / 1000
    full, low = (
        _against_labels(rate_hz, choice) if setting == "detector" else _against_targets(rate_hz, method, delay_seconds)
        for rate_hz in (RATE_HZ, _LOW_RATE_HZ)
    )
    microseconds = time_blocks(recording(RATE_HZ), "retune_ms=0", f"{setting}={method}")
    return Scores(
        accuracy_percent=full.accuracy_percent,
        accuracy_at_16_khz_percent=low.accuracy_percent,
        octave_errors_percent=full.octave_errors_percent,
        voicing_errors_percent=full.voicing_errors_percent,
        in_tune_percent=_in_tune_percent(_heard(RATE_HZ, **choice)),
        lock_ms=float(np.median(lock_ms(correct))),
        delay_ms=1000 * delay_seconds,
        mean_microseconds=float(microseconds.mean()),
        p999_microseconds=float(np.percentile(microseconds, 99.9)),
    )


@functools.cache
def recording(rate_hz: int) -> Block:
    sound, recorded_rate_hz = soundfile.read(_shared("vocadito_1.wav"))
    return resampled(sound, recorded_rate_hz, rate_hz).astype(np.float32)


def agreement(found: Values, true: Values) -> Agreement:
    """Both are MIDI notes, with NaN for no pitch. A voiced frame that is called unvoiced is not accurate."""
    voiced = ~np.isnan(true)
    error = (found - true)[voiced]
    octaves = np.round(error / 12)
    is_right_note = np.abs(error - 12 * octaves) <= _RIGHT_SEMITONES
    return Agreement(
        100 * np.mean(is_right_note & (octaves == 0)),
        100 * np.mean(is_right_note & (octaves != 0)),
        100 * np.mean(np.isnan(found) == voiced),
    )


def _shared(name: str) -> Path:
    path = Path(os.environ.get("STOMPTUNE_SHARED", ""), "audio", "singing", name)
    if not path.exists():
        raise RigError(f"set STOMPTUNE_SHARED to the folder that holds audio/singing/{name}")
    return path


def _nearest(values: Values, seconds: Values, wanted_seconds: Values) -> Values:
    return values[np.interp(wanted_seconds, seconds, np.arange(len(seconds))).round().astype(int)]


@functools.cache
def _heard(rate_hz: int, **choice: str) -> Values:
    return heard_notes(corrected(recording(rate_hz), rate_hz, **choice), rate_hz)


def _against_labels(rate_hz: int, choice: dict[str, str]) -> Agreement:
    seconds, labelled_hz = np.loadtxt(_shared("vocadito_1_f0.csv"), delimiter=",", unpack=True)
    rows = traced(recording(rate_hz), rate_hz, **choice)
    return agreement(notes_of(_nearest(rows["sung_hz"], rows["seconds"], seconds)), notes_of(labelled_hz))


def _against_targets(rate_hz: int, shifter: str, delay_seconds: float) -> Agreement:
    """What Praat hears in the output, once the delay is taken off, against the notes that the engine aimed at."""
    rows, heard = traced(recording(rate_hz), rate_hz, shifter=shifter), _heard(rate_hz, shifter=shifter)
    found = _nearest(heard, np.arange(len(heard)) * STEP_SECONDS - delay_seconds, rows["seconds"])
    return agreement(found, notes_of(rows["target_hz"]))


def _in_tune_percent(heard: Values) -> float:
    notes = heard[~np.isnan(heard)]
    return float(100 * np.mean(100 * np.abs(notes - notes.round()) <= IN_TUNE_CENTS))
