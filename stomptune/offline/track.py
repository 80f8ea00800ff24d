"""A recording's pitch, as CSV on standard output."""

import os
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.patching import build_patch
from stomptune.appliance.settings.values import Settings
from stomptune.offline.audio_reader import open_recording
from stomptune.offline.terminal import Progress
from stomptune.support.errors import UserError


def _print(text: str) -> None:
    try:
        print(text, end="", flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python fails again as it exits
        raise UserError(f"cannot write the CSV: {error.strerror}; send it somewhere else") from None


def _print_rows(trace: NDArray[np.void]) -> None:
    rows = zip(trace["seconds"].tolist(), trace["sung_hz"].tolist(), strict=True)
    _print("".join(f"{seconds:.6f},{hertz:.4f}\n" if hertz else f"{seconds:.6f},0\n" for seconds, hertz in rows))


def track(input_path: Path, settings: Settings, channel: int | None = None) -> None:
    with open_recording(input_path, channel) as recording:
        engine = load_engine(recording.rate_hz)
        engine.set_patch(build_patch(settings))
        _print("seconds,hertz\n")
        # Rows that scroll by on the terminal are their own progress.
        with Progress(recording.expected_seconds, wanted=not sys.stdout.isatty()) as progress:
            for block in recording.blocks():
                engine.process(block, block)
                _print_rows(engine.take_trace())
                progress.show(recording.seconds_read)
        _print_rows(engine.take_trace(final=True))
