"""`stomptune render` on two minutes of singing and on twenty: ten times the time, and no more memory."""

import multiprocessing
import os
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.figure import Figure
from benchmarks.measures.material import RATE_HZ, singing
from stomptune.appliance.engine_loader import load_engine
from stomptune.cli.main import main
from testkit.rigs import RigError, status_megabytes

_SHORT_SECONDS = 120
_TIMES_LONGER = 10
_RUNS = 3


def _render_seconds(take: Path) -> float:
    began = time.process_time()
    if main(["render", str(take), str(take.with_suffix(".out.wav"))]):
        raise RigError(f"stomptune render failed on {take.name}")
    return time.process_time() - began


def _seconds_and_megabytes(moment: Path, take: Path) -> tuple[float, float]:
    """For a fresh process. The first render pays for the imports, and the second shows what every render pays."""
    _render_seconds(moment)
    start_up_seconds = _render_seconds(moment)
    # Not ru_maxrss, which starts from the parent's peak.
    return _render_seconds(take) - start_up_seconds, status_megabytes(os.getpid(), "VmHWM")


def _write(path: Path, sound: np.ndarray, repeats: int = 1) -> Path:
    with soundfile.SoundFile(path, "w", RATE_HZ, channels=1) as file:
        for _ in range(repeats):
            file.write(sound)
    return path


def measure() -> Iterator[Figure]:
    load_engine(RATE_HZ).warm_up()  # compiling would add to the first run's memory
    song = np.resize(singing()[1], _SHORT_SECONDS * RATE_HZ)
    fresh_processes = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as folder, fresh_processes:
        moment = _write(Path(folder, "moment.wav"), song[: RATE_HZ // 100])
        takes = [_write(Path(folder, f"{repeats}.wav"), song, repeats) for repeats in (1, _TIMES_LONGER)]
        runs = [
            [fresh_processes.submit(_seconds_and_megabytes, moment, take).result() for take in takes]
            for _ in range(_RUNS)
        ]
    (short_seconds, short_megabytes), (long_seconds, long_megabytes) = np.min(runs, axis=0)
    yield Figure("short take, processor time", short_seconds, "s", decimals=2)
    yield Figure("short take, peak memory", short_megabytes, "MB")
    yield Figure("ten times the audio, time", long_seconds / short_seconds, "×", at_most=11.5, at_least=8.5)
    yield Figure("ten times the audio, memory", long_megabytes / short_megabytes, "×", at_most=1.01, decimals=3)
