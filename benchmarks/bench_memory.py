"""The audio process's resident memory over an hour of singing, with voices and effects, through ALSA's file plugin."""

import contextlib
import os
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

from benchmarks.bench_block_time import CHANNEL, FOUR_VOICES
from benchmarks.figure import Figure
from benchmarks.measures.material import RATE_HZ, singing
from testkit.rigs import FilePedal, RigError, as_captured, status_megabytes

_MINUTES = 60
_PAGE_BYTES = 4096


def _feed_for_ever(pipe: Path, captured: bytes) -> None:
    whole_pages = captured[: len(captured) // _PAGE_BYTES * _PAGE_BYTES]  # the plugin cannot take a short read
    with contextlib.suppress(BrokenPipeError), pipe.open("wb", buffering=0) as file:
        while True:
            file.write(whole_pages)


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        pipe = Path(folder, "in.raw")
        os.mkfifo(pipe)
        threading.Thread(target=_feed_for_ever, args=(pipe, as_captured(singing()[1])), daemon=True).start()
        with contextlib.closing(
            FilePedal(Path(folder), *(f"--set={each}" for each in (*FOUR_VOICES, *CHANNEL)))
        ) as pedal:
            pedal.listen(60 * RATE_HZ)
            pid = pedal.audio_pid
            first = status_megabytes(pid, "VmRSS")
            yield Figure("after a minute", first, "MB", 220)
            for _ in range(_MINUTES - 1):
                pedal.listen(60 * RATE_HZ)
            if pedal.audio_pid != pid:
                raise RigError(f"the audio process was restarted:\n{pedal.log}")
            yield Figure("growth by the end of the hour", status_megabytes(pid, "VmRSS") - first, "MB", 0.5, decimals=2)
            yield Figure("supervisor", status_megabytes(pedal.process.pid, "VmRSS"), "MB")
