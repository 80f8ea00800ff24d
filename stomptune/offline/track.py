"""A recording's pitch, as CSV on standard output."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.patching import build_patch
from stomptune.appliance.settings.values import Settings
from stomptune.offline.audio_reader import open_recording
from stomptune.offline.terminal import csv_progress, print_csv


def _print_rows(trace: NDArray[np.void]) -> None:
    rows = zip(trace["seconds"].tolist(), trace["sung_hz"].tolist(), strict=True)
    print_csv("".join(f"{seconds:.6f},{hertz:.4f}\n" if hertz else f"{seconds:.6f},0\n" for seconds, hertz in rows))


def track(input_path: Path, settings: Settings, channel: int | None = None) -> None:
    with open_recording(input_path, channel) as recording:
        engine = load_engine(recording.rate_hz)
        engine.set_patch(build_patch(settings))
        print_csv("seconds,hertz\n")
        with csv_progress(recording.expected_seconds) as progress:
            for block in recording.blocks():
                engine.process(block, block)
                _print_rows(engine.take_trace())
                progress.show(recording.seconds_read)
        _print_rows(engine.take_trace(final=True))
