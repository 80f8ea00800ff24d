"""All processes on fake devices, with the display on a 400 kHz bus. The fakes' own work counts too."""

import contextlib
import os
import random
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.figure import Figure
from benchmarks.measures.material import RATE_HZ, singing
from stomptune.drivers.audio.sound_card import Block
from testkit.faked_pedal import FakedPedal
from testkit.rigs import RigError, wait_until

_PRESSES = 500
_KEYS = (55, 59)
_LOAD_SECONDS = 10
_BUSY_DISPLAY_BYTES_PER_SECOND = 1000


@contextlib.contextmanager
def _playing(song: Block, *arguments: str) -> Iterator[FakedPedal]:
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.closing(FakedPedal(Path(folder), song, *arguments)) as pedal,
    ):
        pedal.listen(RATE_HZ)
        yield pedal


def _wavering_note() -> Block:
    """Always pitched, so there is always a target, and never still, so the needle keeps the display busy."""
    seconds = np.arange(RATE_HZ) / RATE_HZ
    return 0.3 * np.sin(2 * np.pi * 220 * seconds + np.sin(2 * np.pi * 5 * seconds))


def _key_delays_ms(pedal: FakedPedal) -> list[float]:
    port, pauses, delays_ms = pedal.plug_keyboard(), random.Random(0), []
    began_seconds, began_bytes = time.monotonic(), pedal.do("display_bytes")
    for press in range(_PRESSES):
        key = _KEYS[press % 2]
        pressed_seconds = time.monotonic()
        pedal.do("send", port, [0x90, key, 100])
        time.sleep(pauses.uniform(0.01, 0.02))
        wait_until(lambda key=key: pedal.targets()[-1][1] == key, "the new target")
        delays_ms.append(1000 * (pedal.targets()[-1][0] - pressed_seconds))
        pedal.do("send", port, [0x80, key, 0])
        wait_until(lambda key=key: pedal.targets()[-1][1] != key, "the key's release")
    if pedal.do("display_bytes") - began_bytes < _BUSY_DISPLAY_BYTES_PER_SECOND * (time.monotonic() - began_seconds):
        raise RigError(f"the display was not redrawing:\n{pedal.log}")
    return delays_ms


def _load_percent(pid: int) -> float:
    def used_seconds() -> float:
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    before = used_seconds()
    time.sleep(_LOAD_SECONDS)
    return 100 * (used_seconds() - before) / _LOAD_SECONDS


def _pss_megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/smaps_rollup").read_text().partition("\nPss:")[2].split()[0]) * 1024 / 1e6


def measure() -> Iterator[Figure]:
    with _playing(_wavering_note(), "--set", "midi_octave=played") as pedal:
        delays_ms = _key_delays_ms(pedal)
    yield Figure("key press to new target, median", float(np.median(delays_ms)), "ms", decimals=2)
    yield Figure(f"key press to new target, p99 of {_PRESSES}", float(np.percentile(delays_ms, 99)), "ms", 5, 2)
    with _playing(np.zeros(RATE_HZ, np.float32)) as pedal:
        pedal.plug_keyboard()
        yield Figure("control process, idle", _load_percent(pedal.control_pid), "%", 2)
    with _playing(singing()[1][: 15 * RATE_HZ]) as pedal:
        pedal.plug_keyboard()
        yield Figure("control process, during singing", _load_percent(pedal.control_pid), "%")
        pids = (pedal.process.pid, pedal.audio_pid, pedal.control_pid)
        yield Figure("memory of all processes (PSS)", sum(map(_pss_megabytes, pids)), "MB", 280)
