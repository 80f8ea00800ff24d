"""Processor time of voices and effects against fat1's, in one run, and of a long tail against its own start."""

import functools
import math
import time
from collections.abc import Iterator

import numpy as np

from benchmarks.bench_block_time import CHANNEL, CHORDS, EVERYTHING_ON, FOUR_VOICES
from benchmarks.figure import Figure
from benchmarks.measures import plug_ins
from benchmarks.measures.material import RATE_HZ, at_standard_peak, singing
from benchmarks.page_table import cell, rewrite_table
from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.patching import build_patch
from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from testkit.guitar import strummed

_RUNS = 5
_CASES = {  # each with its target
    "Four voices": (FOUR_VOICES, None),
    "Four voices with tone, echo and reverb": ((*FOUR_VOICES, *CHANNEL), 1.5),
    "Everything on": (EVERYTHING_ON, None),
}
_LONGEST_TAILS = (*CHANNEL, "echo_ms=100", "echo_feedback=95", "reverb_seconds=10")
_TAIL_SECONDS = 120


def _engine(assignments: tuple[str, ...]):
    engine = load_engine(RATE_HZ)
    engine.set_patch(build_patch(settings_from_arguments(None, ["retune_ms=0", *assignments])))
    return engine


def _nanoseconds(process, *sounds: np.ndarray) -> float:
    began = time.thread_time_ns()
    for start in range(0, len(sounds[0]), plug_ins.BLOCK_FRAMES):
        process(*(sound[start : start + plug_ins.BLOCK_FRAMES] for sound in sounds))
    return (time.thread_time_ns() - began) / len(sounds[0])


@functools.cache
def _figures() -> list[Figure]:
    sound = at_standard_peak(singing()[1])
    (left, right), guitar = np.zeros((2, len(sound)), np.float32), np.resize(strummed(CHORDS), len(sound))
    fat1, quickest, tail = math.inf, dict.fromkeys(_CASES, math.inf), np.full(_TAIL_SECONDS, math.inf)
    for _ in range(_RUNS):  # they take turns, so that a busy spell falls on all alike
        fat1 = min(fat1, _nanoseconds(plug_ins.fat1().process, sound, left))
        for name, (assignments, _) in _CASES.items():
            quickest[name] = min(quickest[name], _nanoseconds(_engine(assignments).process, sound, left, right, guitar))
        engine, silence = _engine(_LONGEST_TAILS), np.zeros(RATE_HZ, np.float32)
        engine.process(sound[: 5 * RATE_HZ], left[: 5 * RATE_HZ], right[: 5 * RATE_HZ])
        tail = np.minimum(tail, [_nanoseconds(engine.process, silence, left[:RATE_HZ], right[:RATE_HZ]) for _ in tail])
    return [
        Figure("fat1, ns a sample", fat1, "", decimals=0),
        *(Figure(f"{name}, times fat1", quickest[name] / fat1, "", most, 2) for name, (_, most) in _CASES.items()),
        Figure("The longest tail's slowest second, times its start", tail[1:].max() / tail[1], "", 1.3, 2),
    ]


def measure() -> Iterator[Figure]:
    yield from _figures()


def write_page() -> None:
    rows = [[each.label, cell(each)] for each in _figures()]
    rewrite_table("contributor/effects.md", ["Processor time", "Value"], rows, mark="cost")
