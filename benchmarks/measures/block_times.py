"""Times the engine block by block."""

import contextlib
import os
import time
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from benchmarks.measures.material import PERIOD_FRAMES, RATE_HZ
from stomptune.appliance.daemon.audio.realtime import PRIORITY
from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.patching import build_patch
from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from stomptune.drivers.audio.sound_card import Block

RUNS = 3


@contextlib.contextmanager
def _pedals_priority() -> Iterator[None]:
    """As in the audio process, if we have the right. Without it, other programs' turns count as the engine's."""
    with contextlib.suppress(PermissionError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(PRIORITY))
    try:
        yield
    finally:
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))


def time_blocks(
    sound: Block, *assignments: str, stereo: bool = False, preset: str | None = None, guitar: "Block | None" = None
) -> NDArray[np.float64]:
    """Microseconds, with a row for each run and a column for each block."""
    blocks = list(sound[: len(sound) // PERIOD_FRAMES * PERIOD_FRAMES].reshape(-1, PERIOD_FRAMES))
    strums = [None] * len(blocks) if guitar is None else list(np.resize(guitar, (len(blocks), PERIOD_FRAMES)))
    out = np.empty(PERIOD_FRAMES, np.float32)
    right = np.empty_like(out) if stereo else None
    nanoseconds = np.empty((RUNS, len(blocks)))
    for run in nanoseconds:
        engine = load_engine(RATE_HZ)
        engine.warm_up()
        engine.set_patch(build_patch(settings_from_arguments(preset, list(assignments))))
        with _pedals_priority():
            for index, (block, strum) in enumerate(zip(blocks, strums, strict=True)):
                began = time.perf_counter_ns()
                engine.process(block, out, right, strum)
                run[index] = time.perf_counter_ns() - began
    return nanoseconds / 1000
