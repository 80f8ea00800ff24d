"""A minute at 64 × 3 frames against JACK's dummy clock. Xruns here mostly show this machine's wake-up jitter."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figure import Figure
from benchmarks.measures.material import RATE_HZ
from testkit.rigs import play_on_jack

_SECONDS = 60


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        pedal = play_on_jack(Path(folder), _SECONDS, "--period=64", "--periods=3")
        frames, xruns = pedal.totals()
        yield Figure("sound played", frames / RATE_HZ, "s")
        yield Figure("xruns", xruns, "", decimals=0)
        yield Figure("restarts of the audio process", pedal.log.count("Starting it again"), "", 0, decimals=0)
