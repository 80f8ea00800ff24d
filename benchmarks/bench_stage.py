"""Hard tuning with a band in the microphone, with the bleed guard and without, beside fat1."""

import functools
from collections.abc import Iterator

from benchmarks.figure import Figure
from benchmarks.measures import plug_ins
from benchmarks.measures.playing import play
from benchmarks.measures.stage_scores import VOICE_SEMITONES, score_lead, score_voice
from benchmarks.page_table import cell, rewrite_table
from testkit.vowels import corrected

_BAND_DB = {"Club": -20, "Loud stage": -12}
_GUARDS = {"stomptune": "auto", "Guard off": "off"}
_LABELS = ("singing in tune", "band bent in rests", "harmony right", "harmony in rests")
_TARGETS = {"Club": (78, 3, 96, 2), "Loud stage": (63, 10, 88, 8)}  # at least and at most, by turns


@functools.cache
def _figures(stage: str, system: str) -> list[Figure]:
    band_db = _BAND_DB[stage]
    if guard := _GUARDS.get(system):
        lead = functools.partial(corrected, bleed_guard=guard)
        voice = functools.partial(lead, lead_db="off", voice1=f"+{VOICE_SEMITONES}st")
        values: tuple[float, ...] = (*score_lead(lead, band_db), *score_voice(voice, band_db))
    else:
        values = score_lead(lambda sound: play(plug_ins.fat1(), sound), band_db)
    figures = []
    for index, value in enumerate(values):
        target = {"at_most" if index % 2 else "at_least": _TARGETS[stage][index]} if guard == "auto" else {}
        figures.append(Figure(f"{system}: {stage}, {_LABELS[index]}", value, "%", **target))
    return figures


def measure() -> Iterator[Figure]:
    for stage in _BAND_DB:
        for system in (*_GUARDS, "fat1"):
            yield from _figures(stage, system)


def write_page() -> None:
    rows = []
    for stage in _BAND_DB:
        for index, label in enumerate(_LABELS):
            cells = ["".join(map(cell, _figures(stage, each)[index : index + 1])) for each in (*_GUARDS, "fat1")]
            rows.append([f"{stage}: {label}, %", f"{'≤' if index % 2 else '≥'} {_TARGETS[stage][index]}", *cells])
    rewrite_table("contributor/stage.md", ["Figure", "Target", *_GUARDS, "fat1"], rows, mark="stage")
