"""Every detector and shifter on vocadito_1. `python -m benchmarks.bench_methods` rewrites docs/methods.md's table."""

from collections.abc import Iterator

from benchmarks.bench_block_time import PERIOD_MICROSECONDS
from benchmarks.figure import Figure
from benchmarks.measures.method_scores import Scores, score
from benchmarks.page_table import cell, rewrite_table, write_or_exit
from stomptune.appliance.settings.table import SETTINGS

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


def write_page() -> None:
    headings = ["Method", *(f"{heading}, {unit}" for heading, unit, _ in _COLUMNS)]
    rows = [[f"`{s}={method}`", *map(cell, _figures(method, score(s, method)))] for s, method in _methods()]
    rewrite_table("methods.md", headings, rows)


if __name__ == "__main__":
    write_or_exit(write_page)
