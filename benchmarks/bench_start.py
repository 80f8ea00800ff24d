"""From starting `stomptune run` to the first sound out of ALSA's file plugin, with a warm cache."""

import contextlib
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figure import Figure
from benchmarks.measures.material import PERIOD_FRAMES, RATE_HZ, singing
from testkit.rigs import FilePedal, as_captured, wait_until

_STARTS = 5


def _seconds_to_sound(captured: bytes) -> float:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.raw").write_bytes(captured)
        began = time.monotonic()
        with contextlib.closing(FilePedal(Path(folder))) as pedal:
            wait_until(lambda: pedal.listen(16 * PERIOD_FRAMES).any(), "more than the silent prefill")
            return time.monotonic() - began


def measure() -> Iterator[Figure]:
    captured = as_captured(singing()[1][RATE_HZ : 3 * RATE_HZ])
    _seconds_to_sound(captured)  # fills the cache
    seconds = [_seconds_to_sound(captured) for _ in range(_STARTS)]
    yield Figure(f"median of {_STARTS} starts", statistics.median(seconds), "s", 1.5, decimals=2)
    yield Figure("slowest", max(seconds), "s", decimals=2)
