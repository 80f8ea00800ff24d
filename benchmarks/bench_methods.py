"""Every detector and shifter on vocadito_1. As a script, it rewrites docs/contributor/comparison.md's table."""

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
    ("Near a semitone", "%", 0),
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


def _row(setting: str, method: str) -> list[str]:
    cells = [cell(figure) for figure in _figures(method, score(setting, method))]
    if method == SETTINGS[setting].default:  # the manual gives the defaults' block time once
        cells[-2:] = ["[default](performance.md#time-and-memory)"] * 2
    return [f"`{setting}={method}`", *cells]


def write_page() -> None:
    headings = ["Method", *(f"{heading}, {unit}" for heading, unit, _ in _COLUMNS)]
    rows = [_row(setting, method) for setting, method in _methods()]
    rewrite_table("contributor/comparison.md", headings, rows)


if __name__ == "__main__":
    write_or_exit(write_page)
