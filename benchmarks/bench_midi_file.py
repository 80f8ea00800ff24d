"""`stomptune render --midi` with the largest files that it takes."""

import multiprocessing
import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import soundfile

from benchmarks.figure import Figure
from stomptune.appliance.engine_loader import load_engine
from stomptune.cli.main import main
from stomptune.offline.midi_file import MAX_FILE_BYTES
from testkit.midi_files import midi_bytes
from testkit.rigs import RigError, status_megabytes
from testkit.vowels import RATE, held, sing

# How a track starts, and what fills it. Two-byte events are the most that a file can hold.
_TRACKS = {"notes": ("00903964", "013900013964"), "aftertouch": ("00903964 00D040", "0140")}


def _render(take: Path, keys: Path) -> tuple[float, float]:
    if main(["render", str(take), str(take.with_suffix(".out.wav")), "--midi", str(keys)]):
        raise RigError("stomptune render failed")
    return time.process_time(), status_megabytes(os.getpid(), "VmHWM")


def measure() -> Iterator[Figure]:
    load_engine(RATE)  # compiling would add to the first run's memory
    with tempfile.TemporaryDirectory() as folder:
        take, keys = Path(folder, "take.wav"), Path(folder, "keys.mid")
        soundfile.write(take, sing(held(57.3, 2)), RATE)
        for name, (start, filling) in _TRACKS.items():
            keys.write_bytes(midi_bytes(start + filling * ((MAX_FILE_BYTES - 100) // (len(filling) // 2))))
            with multiprocessing.get_context("spawn").Pool(1) as fresh_process:
                seconds, megabytes = fresh_process.apply(_render, (take, keys))
            yield Figure(f"16 MB of {name}, peak memory", megabytes, "MB", 400)
            yield Figure(f"16 MB of {name}, processor time", seconds, "s")
