"""Hard tuning beside fat1 and Autotalent. As a script, it rewrites docs/contributor/performance.md's table."""

import functools
import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from benchmarks.figure import Figure
from benchmarks.measures import plug_ins, vowel_scores
from benchmarks.measures.material import RATE_HZ, has_recordings
from benchmarks.measures.playing import Processor, play
from benchmarks.measures.singing_scores import score_singing, takes
from benchmarks.page_table import cell, rewrite_table, write_or_exit
from stomptune.drivers.audio.sound_card import Block
from testkit.rigs import RigError
from testkit.vowels import engine_with


class Row(NamedTuple):
    label: str
    unit: str
    decimals: int
    at_most: float | None = None
    at_least: float | None = None


_OURS = "stomptune"
_SYSTEMS: dict[str, Callable[[], Processor]] = {
    _OURS: functools.partial(engine_with, scale="chromatic", retune_ms=0),
    "fat1": plug_ins.fat1,
    "fat1 fast": functools.partial(plug_ins.fat1, fast=True),
    "Autotalent": plug_ins.autotalent,
}
_TIMED_RUNS = 5
_UNSETTLED_MS = 0.9 * 1000 * vowel_scores.LOCK_WATCH_SECONDS  # still straying as the watch ends
# In the order of _values.
_ROWS = (
    Row("Held note, worst error", "cents", 3, at_most=0.05),
    Row("Purity, median", "dB", 0, at_least=90),
    Row("Purity, worst", "dB", 0, at_least=60),
    Row("Delay at A2", "ms", 1, at_most=5.5),
    Row("Delay at A3", "ms", 1, at_most=3),
    Row("Delay at A4", "ms", 1, at_most=1.8),
    Row("Delay of noise", "ms", 1, at_most=1),
    Row("Lock, median", "ms", 1, at_most=8),
    Row("Lock, worst", "ms", 1, at_most=20),
    Row("Vibrato left", "cents", 1, at_most=3),
    Row("Singing in tune", "%", 1, at_least=85),
    Row("Singing wrecked", "%", 2, at_most=0.4),
    Row("Roughness added", "dB", 2, at_most=0.4),
    Row("Clicks", "a minute", 1, at_most=0),
    Row("Processor time", "ns a sample", 0),
    Row("Processor time against fat1", "times", 2, at_most=0.3),
)


@functools.cache
def _nanoseconds_a_sample() -> dict[str, float]:
    """The quickest run of each. They take turns, so that a busy spell falls on all alike."""
    song = np.concatenate(takes())
    quickest = dict.fromkeys(_SYSTEMS, math.inf)
    for _ in range(_TIMED_RUNS):
        for name, start in _SYSTEMS.items():
            processor = start()
            began = time.thread_time_ns()
            play(processor, song)
            quickest[name] = min(quickest[name], (time.thread_time_ns() - began) / len(song))
    return quickest


def _values(name: str) -> Iterator[float]:
    def correct(sound: Block) -> Block:
        return play(_SYSTEMS[name](), sound)

    errors_cents, purities_db = vowel_scores.held_notes(correct)
    yield from (max(errors_cents), np.median(purities_db), min(purities_db))
    yield from (vowel_scores.delay_ms(correct, note) for note in (45, 57, 69))
    yield vowel_scores.noise_delay_ms(correct)
    locks_ms = vowel_scores.lock_ms(correct)
    yield from (np.median(locks_ms), max(locks_ms))
    yield vowel_scores.vibrato_left_cents(correct)
    yield from score_singing(correct)
    costs = _nanoseconds_a_sample()
    yield from (costs[name], costs[name] / costs["fat1"])


@functools.cache
def _figures(name: str) -> list[Figure]:
    figures = []
    for row, value in zip(_ROWS, _values(name), strict=True):
        at_most, at_least = (row.at_most, row.at_least) if name == _OURS else (None, None)
        figures.append(Figure(f"{name}: {row.label}", value, row.unit, at_most, row.decimals, at_least))
    return figures


def measure() -> Iterator[Figure]:
    for name in _SYSTEMS:
        yield from _figures(name)


def _cell(row: Row, figure: Figure) -> str:
    if math.isnan(figure.value):
        return "no match"
    never_locks = row.label.startswith("Lock") and figure.value >= _UNSETTLED_MS
    if never_locks:
        return "does not settle"
    smallest = 10**-row.decimals
    return f"< {smallest:g}" if 0 < figure.value < smallest and figure.is_met else cell(figure)


def _target(row: Row) -> str:
    if row.at_most is not None:
        return f"≤ {row.at_most:g}"
    return "" if row.at_least is None else f"≥ {row.at_least:g}"


def write_page() -> None:
    if not has_recordings():
        raise RigError("the table needs recordings; set STOMPTUNE_SHARED to the folder that holds audio/singing")
    rows = [
        [f"{row.label}, {row.unit}", _target(row), *(_cell(row, figure) for figure in figures)]
        for row, *figures in zip(_ROWS, *map(_figures, _SYSTEMS), strict=True)
    ]
    singing = f"{len(takes())} recordings, {sum(map(len, takes())) / RATE_HZ:.0f} s in all"
    remark = f"The plug-ins are {plug_ins.versions()}. The singing is {singing}."
    rewrite_table("contributor/performance.md", ["Figure", "Target", *_SYSTEMS], rows, remark)


if __name__ == "__main__":
    write_or_exit(write_page)
