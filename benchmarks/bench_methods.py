"""Every detector and shifter on vocadito_1. `python -m benchmarks.bench_methods` rewrites docs/methods.md's table."""

import os
import platform
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.bench_block_time import PERIOD_MICROSECONDS
from benchmarks.figure import Figure
from benchmarks.method_scores import Scores, score
from benchmarks.rigs import RigError
from stomptune.appliance.settings import SETTINGS

_PAGE = Path(__file__).resolve().parents[1] / "docs" / "methods.md"
_TABLE = re.compile(r"(<!-- generated: begin -->\n).*(<!-- generated: end -->)", re.DOTALL)
_LEAST_ACCURACY_PERCENT = {"wavelet": 90, "gibson": 90, "cbhps": 90, "hps": 80, "cepstrum": 80}
_MOST_MICROSECONDS = 0.08 * PERIOD_MICROSECONDS
# Heading, unit and decimals, in the order of Scores.
_COLUMNS = (
    ("Accuracy", "%", 1),
    ("Accuracy at 16 kHz", "%", 1),
    ("Octave errors", "%", 1),
    ("Voicing errors", "%", 1),
    ("In tune", "%", 0),
    ("Lock", "ms", 0),
    ("Delay", "ms", 1),
    ("Block, mean", "µs", 0),
    ("Block, p99.9", "µs", 0),
)


def _methods() -> list[tuple[str, str]]:
    return [(setting, method) for setting in ("detector", "shifter") for method in SETTINGS[setting].kind.names]


def _figures(method: str, scores: Scores) -> Iterator[Figure]:
    for field, value, (heading, unit, decimals) in zip(Scores._fields, scores, _COLUMNS, strict=True):
        at_least = _LEAST_ACCURACY_PERCENT.get(method) if field.startswith("accuracy") else None
        at_most = _MOST_MICROSECONDS if field == "p999_microseconds" else None
        yield Figure(f"{method}: {heading}", value, unit, at_most, decimals, at_least)


def measure() -> Iterator[Figure]:
    for setting, method in _methods():
        yield from _figures(method, score(setting, method))


def _cell(figure: Figure) -> str:
    return f"{figure.value:.{figure.decimals}f}{'' if figure.is_met else ' (missed)'}"


def _hardware() -> str:
    model = re.search(r"^(?:model name|Model)\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    cores = len(os.sched_getaffinity(0))
    return f"{model[1] if model else 'an unnamed processor'} ({platform.machine()}, {cores} cores in use)"


def _table() -> str:
    rows = [["Method", *(f"{heading}, {unit}" for heading, unit, _ in _COLUMNS)], ["---", *["--:"] * len(_COLUMNS)]]
    rows += [[f"`{s}={method}`", *map(_cell, _figures(method, score(s, method)))] for s, method in _methods()]
    lines = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return f"\n{lines}\nMeasured on {_hardware()} with Python {platform.python_version()}.\n\n"


if __name__ == "__main__":
    try:
        table = _table()
    except RigError as error:
        sys.exit(f"not measured: {error}")
    page = _TABLE.sub(lambda found: found[1] + table + found[2], _PAGE.read_text(encoding="utf-8"))
    _PAGE.write_text(page, encoding="utf-8")
    print(table.strip())
