"""Runs inside the emulated Pi, where a nanosecond is an instruction. Prints each case's counts as a line of JSON."""

import json
import os
import sys
import time
from pathlib import Path

import numpy as np

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.patching import build_patch
from stomptune.appliance.storage.preset_lookup import settings_from_arguments

_RUNS = 2  # the lesser count leaves out the kernel's interruptions


def main(folder: Path) -> None:
    job = json.loads((folder / "job.json").read_text())
    blocks = list(np.fromfile(folder / "sound.raw", np.float32).reshape(-1, job["frames"]))
    strums = list(np.fromfile(folder / "guitar.raw", np.float32).reshape(-1, job["frames"]))
    out, right = np.empty_like(blocks[0]), np.empty_like(blocks[0])
    os.sched_setaffinity(0, {3})
    for label, assignments in job["cases"].items():
        counts = np.empty((_RUNS, len(blocks)), np.int64)
        for run in counts:
            engine = load_engine(job["rate_hz"], announce=sys.exit)  # compiling here would take a quarter of an hour
            engine.set_patch(build_patch(settings_from_arguments(None, assignments)))
            for index, block in enumerate(blocks):
                channels = (out, right, strums[index]) if assignments else (out,)
                began = time.perf_counter_ns()
                engine.process(block, *channels)
                run[index] = time.perf_counter_ns() - began
        least = counts.min(axis=0)[1:]  # the first call also warms Python up
        found = {"mean": least.mean(), "median": np.median(least), "p99.9": np.percentile(least, 99.9)}
        print("@@counts", json.dumps([label, found]), flush=True)


if __name__ == "__main__":
    main(Path(__file__).parent)
