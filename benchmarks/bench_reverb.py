"""The reverb's length, density, colour, width and cost, beside zita-rev1."""

import functools
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.figure import Figure
from benchmarks.measures import plug_ins
from benchmarks.measures.material import RATE_HZ, at_standard_peak, singing
from benchmarks.page_table import cell, rewrite_table
from stomptune.drivers.audio.sound_card import Block
from testkit import reverb_measures as measures
from testkit.vowels import decibels, rms, times

_SECONDS = (1.0, 2.5, 8.0)  # zita-rev1's range is 1 to 8
_SYSTEMS = ("stomptune", "zita-rev1")
_PREDELAY_MS = 20  # zita-rev1's shortest
_TONES_HZ = (220, 330, 440, 660, 880)
_TIMED_SECONDS, _TIMED_RUNS = 5, 9


def _reverb(system: str, seconds: float) -> Any:
    if system == "zita-rev1":
        return plug_ins.ZitaReverb(seconds)
    return measures.reverb_engine(RATE_HZ, reverb_seconds=seconds, reverb_predelay_ms=_PREDELAY_MS)


def wet(system: str, seconds: float, sound: Block) -> Any:
    return measures.wet_of(_reverb(system, seconds), sound).astype(float)


def _nanoseconds(processor: Any) -> float:
    """For a sample, in the quickest of several runs."""
    sound = at_standard_peak(singing()[1][: _TIMED_SECONDS * RATE_HZ])
    left, right = np.zeros((2, len(sound)), np.float32)
    runs = []
    for _ in range(_TIMED_RUNS):
        start = time.thread_time_ns()
        processor.process(sound, left, right)
        runs.append(time.thread_time_ns() - start)
    return min(runs) / len(sound)


@functools.cache
def _figures(system: str, seconds: float) -> list[Figure]:
    response = wet(system, seconds, measures.impulse(seconds + 0.2, RATE_HZ))
    tail = measures.levelled_tail(response, seconds, RATE_HZ)
    tones = {hertz: 0.05 * np.sin(2 * np.pi * hertz * times(8, RATE_HZ), dtype=np.float32) for hertz in _TONES_HZ}
    spreads = [measures.pitch_spread_cents(wet(system, seconds, tone), hz, RATE_HZ) for hz, tone in tones.items()]
    voice = at_standard_peak(singing()[1]) / 4  # under the limiter
    cost_ns = _nanoseconds(_reverb(system, seconds))
    if system == "stomptune":
        cost_ns -= _nanoseconds(measures.reverb_engine(RATE_HZ, reverb_db="off"))
    rows = (  # the label, value, unit, decimals, and our lowest and highest
        ("Length error", 100 * (measures.decay_seconds(response, 1000, RATE_HZ) / seconds - 1), "%", 1, -10, 10),
        ("Echo density at 50 ms", measures.echo_density(response, 0.05, RATE_HZ), "", 2, None, None),
        ("Echo density at 100 ms", measures.echo_density(response, 0.1, RATE_HZ), "", 2, 0.9, None),
        ("Echo density at 300 ms", measures.echo_density(response, 0.3, RATE_HZ), "", 2, 0.9, None),
        ("Colouration", measures.colouration_db(tail, RATE_HZ), "dB", 1, None, 6.5),
        ("Flutter", measures.flutter(tail, RATE_HZ), "", 2, None, 0.2),
        ("Pitch spread", np.mean(spreads), "cents", 1, None, 5),
        ("Correlation of left and right", measures.correlation(response, RATE_HZ), "", 2, None, 0.15),
        ("Level against singing", decibels(rms(wet(system, seconds, voice)) / rms(voice)), "dB", 1, -1.5, 1.5),
        ("Processor time for a sample", cost_ns, "ns", 0, None, None),
    )
    figures = []
    for label, value, unit, decimals, lowest, highest in rows:
        targets = {"at_least": lowest, "at_most": highest} if system == "stomptune" else {}
        figures.append(Figure(f"{system}, {seconds:g} s: {label}", float(value), unit, decimals=decimals, **targets))
    return figures


def measure() -> Iterator[Figure]:
    for seconds in _SECONDS:
        for system in _SYSTEMS:
            yield from _figures(system, seconds)


def write_page() -> None:
    columns = {f"{system}, {seconds:g} s": _figures(system, seconds) for seconds in _SECONDS for system in _SYSTEMS}
    rows = [
        [f"{row[0].label.partition(': ')[2]}, {row[0].unit}".rstrip(", "), *map(cell, row)]
        for row in zip(*columns.values(), strict=True)
    ]
    remark = f"zita-rev1 is from {plug_ins.versions(('rev-plugins',))}."
    rewrite_table("contributor/effects.md", ["Figure", *columns], rows, remark, mark="reverb")
