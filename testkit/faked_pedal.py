"""The real `stomptune run`, all its processes, on fake devices that the caller works."""

import contextlib
import json
import os
import select
import signal
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from stomptune.drivers.audio.sound_card import Block
from stomptune.drivers.display.interface import HEIGHT, WIDTH
from testkit.faked import FOLDER_VARIABLE
from testkit.rigs import Pedal, wait_until

_FRAME_BYTES = 8  # sung and played, as float32


class FakedPedal(Pedal):
    """Loops `song` on input 1 and any `guitar` on input 2, at 44.1 kHz. Each has its own length.

    A second one in the same folder is the same pedal after a power cycle.
    """

    command = ("-m", "testkit.faked", "run")

    def __init__(self, folder: Path, song: Block, *arguments: str, guitar: "Block | None" = None) -> None:
        self._folder = folder
        song.astype(np.float32).tofile(folder / "song.raw")
        (np.zeros(1) if guitar is None else guitar).astype(np.float32).tofile(folder / "guitar.raw")
        (folder / "hardware.toml").touch()
        for name in ("sound.raw", "targets.txt"):
            (folder / name).write_bytes(b"")
        self._orders, self._answers = _open_pipe(folder / "orders"), _open_pipe(folder / "answers")
        own = {FOLDER_VARIABLE: str(folder), "PYTHONPATH": str(Path(__file__).resolve().parents[1])}
        super().__init__(folder, {**os.environ, **own}, *arguments)

    def do(self, order: str, *arguments: object) -> Any:
        """One of the ORDERS in faked/control_process.py."""
        os.write(self._orders, json.dumps([order, *arguments]).encode() + b"\n")
        wait_until(lambda: self.require_alive() and select.select([self._answers], [], [], 1)[0], order)
        return json.loads(os.read(self._answers, 1 << 16))

    def plug_keyboard(self) -> str:
        port = self.do("plug_keyboard")
        wait_until(lambda: self.do("is_heard", port), "the keyboard to be opened")
        return port

    def picture(self) -> Image.Image:
        return Image.frombytes("1", (WIDTH, HEIGHT), bytes.fromhex(self.do("picture")))

    @property
    def frames(self) -> int:
        return (self._folder / "sound.raw").stat().st_size // _FRAME_BYTES

    def listen(self, frames: int, first: int | None = None) -> tuple[Block, Block]:
        """What was sung and what was played, from now on or from the frame `first`."""
        first = self.frames if first is None else first
        wait_until(lambda: self.require_alive() and self.frames >= first + frames, "sound")
        pairs = np.fromfile(self._folder / "sound.raw", np.float32, 2 * frames, offset=first * _FRAME_BYTES)
        return pairs[0::2].copy(), pairs[1::2].copy()

    def targets(self) -> list[tuple[float, float]]:
        """Each new target note of the engine, after the monotonic second at which its first block was done."""
        lines = (self._folder / "targets.txt").read_text().split("\n")[:-1]
        return [(float(seconds), float(note)) for seconds, note in map(str.split, lines)]

    def cut_power(self) -> None:
        """No process gets to save anything."""
        pids = (self.process.pid, self.control_pid, self.audio_pid)
        for number in (signal.SIGSTOP, signal.SIGKILL):
            for pid in pids:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, number)
        self.process.wait()

    def close(self) -> None:
        super().close()
        os.close(self._orders)
        os.close(self._answers)


def _open_pipe(path: Path) -> int:
    if not path.exists():
        os.mkfifo(path)
    return os.open(path, os.O_RDWR)  # both ends, so that it outlasts a control process
