"""Four voices through a wedge that is 6 dB short of howling: what is left 0.1 s after the singer stops."""

import functools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.figure import Figure
from benchmarks.measures.material import RATE_HZ, sound_files
from benchmarks.measures.playing import Processor
from benchmarks.page_table import cell, rewrite_table
from testkit.stage import FOUR_VOICES, Stopping, room, through_wedge
from testkit.vowels import between, decibels, engine_with, held, rms, sing

_SUNG_SECONDS = 2
_NOTES = ((50.2, "e"), (57.2, "a"), (64.2, "u"), (69.2, "i"))
_HEADINGS = ("Over the room's ring, dB", "The same, guard off", "Over the bypassed loop, dB", "Against the singing, dB")
_MOST_HANG_DB = 4


def _left_db(engine: Processor, singing: np.ndarray, response: np.ndarray) -> float:
    out = through_wedge(engine, singing, response)
    return float(decibels(rms(between(out, _SUNG_SECONDS + 0.1, _SUNG_SECONDS + 0.2))))


@functools.cache
def _figures(path: Path) -> list[Figure]:
    response, by_note = room(path), []
    for note, vowel in _NOTES:
        singing = np.pad(sing(held(note, _SUNG_SECONDS), vowel), (0, RATE_HZ // 4))
        engines = (
            engine_with(**FOUR_VOICES),
            engine_with(**FOUR_VOICES, bleed_guard="off"),
            Stopping(engine_with(**FOUR_VOICES), _SUNG_SECONDS),
            engine_with(correction="off"),
        )
        guarded, unguarded, ring, bypassed = (_left_db(engine, singing, response) for engine in engines)
        sung = decibels(rms(between(singing, 0, _SUNG_SECONDS)))
        by_note.append((guarded - ring, unguarded - ring, guarded - bypassed, guarded - sung))
    worst = zip(_HEADINGS, np.max(by_note, axis=0), (_MOST_HANG_DB, None, None, None), strict=True)
    return [Figure(f"{path.stem}: {label.removesuffix(', dB')}", value, "dB", most, 0) for label, value, most in worst]


def measure() -> Iterator[Figure]:
    for path in sound_files("rooms"):
        yield from _figures(path)


def write_page() -> None:
    rows = [[f"`{path.stem}`", *map(cell, _figures(path))] for path in sound_files("rooms")]
    rewrite_table("contributor/stage.md", ["Room", *_HEADINGS], rows, mark="feedback")
