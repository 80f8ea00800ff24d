"""From killing the audio process to the next sound out of a fake card."""

import contextlib
import os
import signal
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figure import Figure
from benchmarks.measures.material import PERIOD_FRAMES, RATE_HZ, singing
from testkit.faked_pedal import FakedPedal

_KILLS = 5


def _seconds_of_silence() -> float:
    song = singing()[1][RATE_HZ : 3 * RATE_HZ]
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(FakedPedal(Path(folder), song)) as pedal:
        pedal.listen(RATE_HZ)
        began = time.monotonic()
        os.kill(pedal.audio_pid, signal.SIGKILL)
        pedal.wait_for_log("Playing", times=2)
        pedal.listen(PERIOD_FRAMES)
        return time.monotonic() - began


def measure() -> Iterator[Figure]:
    seconds = [_seconds_of_silence() for _ in range(_KILLS)]
    yield Figure(f"median of {_KILLS} restarts", statistics.median(seconds), "s", decimals=2)
    yield Figure("slowest", max(seconds), "s", 2, decimals=2)
