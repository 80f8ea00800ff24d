"""Larson's experiments on `detector=wavelet`. His recording is not available, so other singing stands in for it."""

import os
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from benchmarks.figure import Figure
from benchmarks.measures.material import RATE_HZ, clips
from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.patching import build_patch
from stomptune.appliance.settings.values import Settings
from testkit.rigs import RigError
from testkit.vowels import traced

Values = NDArray[np.float64]

WINDOW_SAMPLES = 1024
OCTAVE_EDGES_HZ = (90, 180, 360, 720, 1441)
PAPERS_FIRST_ERRORS = {90: 8, 127: 8, 180: 9, 255: 6, 360: 4, 509: 3, 720: 2}  # Table IV
LAST_HARMONIC = 16
_CHANGED_SHARE = 0.05
_NOISE_RUNS = 5


def readings_hz(sound: NDArray[np.floating], rate_hz: int = RATE_HZ, step_samples: int = WINDOW_SAMPLES) -> Values:
    """What the pedal's tuner shows after each step; 0 for no pitch."""
    engine = load_engine(rate_hz)
    engine.set_patch(build_patch(Settings().changed({"detector": "wavelet"}), None))
    notes = []
    for block in sound[: len(sound) // step_samples * step_samples].astype(np.float32).reshape(-1, step_samples):
        engine.process(block, block)
        notes.append(engine.meters.sung_note)
    return np.where(np.array(notes) > 0, 440 * np.exp2((np.array(notes) - 69) / 12), 0.0)


def _sine(frequency_hz: Values) -> Values:
    return np.asarray(0.25 * np.sin(2 * np.pi * np.cumsum(frequency_hz) / RATE_HZ), float)


def _cents(found_hz: Values, true_hz: Values | float) -> Values:
    """A missed pitch counts as a huge error."""
    return np.asarray(np.abs(1200 * np.log2(np.maximum(found_hz, 1e-3) / true_hz)), float)


def sines() -> Iterator[Figure]:
    """One window for each whole hertz, with no break in phase, after one window to lead in."""
    true_hz = np.arange(OCTAVE_EDGES_HZ[0] - 1, OCTAVE_EDGES_HZ[-1], dtype=float)
    errors = _cents(readings_hz(_sine(np.repeat(true_hz, WINDOW_SAMPLES))), true_hz)
    for low_hz, high_hz in pairwise(OCTAVE_EDGES_HZ):
        band, name = errors[(true_hz >= low_hz) & (true_hz < high_hz)], f"sines, {low_hz} to {high_hz - 1} Hz"
        yield Figure(f"{name}, RMS (paper: under 2)", float(np.sqrt(np.mean(band**2))), "cents", 2, decimals=3)
        yield Figure(f"{name}, worst (paper: 5)", float(band.max()), "cents", 5, decimals=3)


def _first_error(fundamental_hz: float) -> int:
    """The lower of the first two adjacent harmonics for which any window after the onset is 50 cents out."""
    steady_hz = np.full(12 * WINDOW_SAMPLES, float(fundamental_hz))
    for harmonic in range(2, LAST_HARMONIC):
        found_hz = readings_hz(_sine(harmonic * steady_hz) + _sine((harmonic + 1) * steady_hz))
        if _cents(found_hz[1:], fundamental_hz).max() > 50:
            return harmonic
    return LAST_HARMONIC


def missing_fundamentals() -> Iterator[Figure]:
    for fundamental_hz, papers in PAPERS_FIRST_ERRORS.items():
        label = f"no {fundamental_hz} Hz fundamental, first error (paper: {papers})"
        yield Figure(label, _first_error(fundamental_hz), "", decimals=0, at_least=papers)


def changed_percent(sound: NDArray[np.floating], rate_hz: int, runs: int = _NOISE_RUNS) -> float:
    """Windows whose reading moves by over 5% with white noise 20 dB under the clip's RMS."""
    step_samples = round(WINDOW_SAMPLES * rate_hz / RATE_HZ)
    clean_hz = readings_hz(sound, rate_hz, step_samples)
    noises = np.random.default_rng(0).standard_normal((runs, len(sound))) * np.sqrt(np.mean(sound**2)) / 10
    noisy_hz = np.array([readings_hz(sound + noise, rate_hz, step_samples) for noise in noises])
    return float(100 * np.mean(np.abs(noisy_hz - clean_hz) > _CHANGED_SHARE * clean_hz))


def delay() -> Figure:
    """From a sine's onset to the first reading within 50 cents, at worst. Computing time is not in it."""
    step_samples, worst_samples = 32, 0
    for true_hz in PAPERS_FIRST_ERRORS.keys() | {1440}:
        for silent_samples in (2048, 2065, 2090):
            sound = np.concatenate([np.zeros(silent_samples), _sine(np.full(4096, float(true_hz)))])
            is_right = _cents(readings_hz(sound, step_samples=step_samples), true_hz) < 50
            steps = int(np.argmax(is_right)) + 1 if is_right.any() else len(is_right)
            worst_samples = max(worst_samples, steps * step_samples - silent_samples)
    return Figure("delay, 90 to 1440 Hz (paper: 24)", 1000 * worst_samples / RATE_HZ, "ms", 24)


def against_labels(sound: NDArray[np.floating], rate_hz: int, labels: Values) -> tuple[float, float]:
    """Percent of labelled pitches found within 50 cents, and of all labels with the wrong voicing."""
    rows = traced(sound, rate_hz, detector="wavelet")
    seconds, true_hz = labels.T
    found_hz = rows["sung_hz"][np.interp(seconds, rows["seconds"], np.arange(len(rows))).round().astype(int)]
    is_sung = true_hz > 0
    is_right = _cents(found_hz[is_sung], true_hz[is_sung]) < 50
    return float(100 * np.mean(is_right)), float(100 * np.mean((found_hz > 0) != is_sung))


def labelled_singing(shared: Path) -> Iterator[Figure]:
    sound, rate_hz = soundfile.read(shared / "audio/singing/vocadito_1.wav")
    labels = np.loadtxt(shared / "audio/singing/vocadito_1_f0.csv", delimiter=",")
    length = round(len(sound) * 16000 / rate_hz)
    narrow = np.fft.irfft(np.fft.rfft(sound), length) * length / len(sound)
    for copy, copy_rate_hz in ((sound, rate_hz), (narrow, 16000)):
        right_percent, voicing_percent = against_labels(copy, copy_rate_hz, labels)
        name = f"vocadito_1, {copy_rate_hz / 1000:g} kHz"
        yield Figure(f"{name}, pitch accuracy", right_percent, "%", at_least=90)
        yield Figure(f"{name}, voicing errors (paper: 0.4)", voicing_percent, "%")


def measure() -> Iterator[Figure]:
    yield from sines()
    yield from missing_fundamentals()
    for name, sound, rate_hz in clips():
        yield Figure(f"changed by noise, {name[:20]} (paper: under 10)", changed_percent(sound, rate_hz), "%", 10)
    yield delay()
    if not (shared := os.environ.get("STOMPTUNE_SHARED")):
        raise RigError("voicing errors need vocadito_1 and its labels; set STOMPTUNE_SHARED")
    yield from labelled_singing(Path(shared))
