"""The recordings made breathy, rough, thin, noisy and roomy, at 16 kHz: how much is still tracked and tuned."""

import functools
from collections.abc import Iterator

import numpy as np

from benchmarks.figure import Figure
from benchmarks.measures.hard_voices import ALTERATIONS
from benchmarks.measures.material import RATE_HZ, sound_files
from benchmarks.measures.praat import STEP_SECONDS, heard_notes, notes_of, resampled
from benchmarks.measures.singing_scores import is_in_tune, takes, without_delay
from benchmarks.page_table import cell, rewrite_table
from testkit.stage import room
from testkit.vowels import corrected, traced

_LOW_RATE_HZ = 16000
_DETECTORS = ("autocorr", "cbhps")


@functools.cache
def _sung_notes() -> list[np.ndarray]:
    return [heard_notes(take, RATE_HZ) for take in takes()]


def _tracked_notes(sound: np.ndarray, steps: int, detector: str) -> np.ndarray:
    rows = traced(sound, _LOW_RATE_HZ, detector=detector)
    nearest = np.rint(np.arange(steps) * STEP_SECONDS / rows["seconds"][1]).astype(int)
    return notes_of(rows["sung_hz"].take(nearest, mode="clip"))


@functools.cache
def _figures(alteration: str) -> list[Figure]:
    rooms, tuned = sound_files("rooms"), []
    tracked: dict[str, list[bool]] = {detector: [] for detector in _DETECTORS}
    for index, (take, sung) in enumerate(zip(takes(), _sung_notes(), strict=True)):
        altered = ALTERATIONS[alteration](take.astype(float), room(rooms[index % len(rooms)]))
        sound, voiced = resampled(altered, RATE_HZ, _LOW_RATE_HZ).astype(np.float32), ~np.isnan(sung)
        for detector, found in tracked.items():
            found += list((np.abs(_tracked_notes(sound, len(sung), detector) - sung) < 0.5)[voiced])
        played = heard_notes(without_delay(sound, corrected(sound, _LOW_RATE_HZ)), _LOW_RATE_HZ)
        tuned += list(is_in_tune(sung, np.resize(played, len(sung)))[voiced])
    return [
        *(Figure(f"{alteration}: tracked by {name}", 100 * np.mean(tracked[name]), "%") for name in _DETECTORS),
        Figure(f"{alteration}: in tune", 100 * np.mean(tuned), "%"),
    ]


def measure() -> Iterator[Figure]:
    for alteration in ALTERATIONS:
        yield from _figures(alteration)


def write_page() -> None:
    headings = ["Singing", *(f"Tracked by `{name}`, %" for name in _DETECTORS), "In tune, %"]
    rows = [[alteration.capitalize(), *map(cell, _figures(alteration))] for alteration in ALTERATIONS]
    rewrite_table("contributor/stage.md", headings, rows, mark="hard voices")
