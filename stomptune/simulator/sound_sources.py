"""What sings into the simulated pedal: a looped recording, the demo singer or a microphone."""

import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from stomptune.offline import singer
from stomptune.offline.audio_reader import BLOCK_FRAMES, Samples, open_recording
from stomptune.support.errors import UserError
from stomptune.support.standard_streams import STANDARD_STREAM, input_name

LIVE_RATE_HZ = 48000
_READ_AHEAD_BLOCKS = 8
_LONGEST_KEPT_FRAMES = 4 * BLOCK_FRAMES  # a shorter recording loops from memory
_SEAM_FADE_SECONDS = 0.005
_MICROPHONE_BACKLOG_BLOCKS = 4  # two devices' clocks drift apart, and the delay must not grow with them


class Voice:
    """A queue of mono blocks. One thread fills it and the sound thread reads it, and neither waits."""

    def __init__(self, name: str, rate_hz: int, most_blocks: int | None = None) -> None:
        self.name = name
        self.rate_hz = rate_hz
        self._queued: deque[Samples] = deque(maxlen=most_blocks)
        self._current: Samples = np.zeros(0, np.float32)

    def read(self, frames: int) -> Samples:
        """The next frames, with silence for any that have not arrived."""
        block = np.zeros(frames, np.float32)
        filled = 0
        while filled < frames and (len(self._current) or self._queued):
            if not len(self._current):
                self._current = self._queued.popleft()
            count = min(frames - filled, len(self._current))
            block[filled : filled + count] = self._current[:count]
            self._current = self._current[count:]
            filled += count
        return block

    def read_ahead(self) -> None:
        """Does the slow work of fetching sound, away from the sound thread."""


class Microphone(Voice):
    def __init__(self) -> None:
        super().__init__("microphone", LIVE_RATE_HZ, _MICROPHONE_BACKLOG_BLOCKS)

    def feed(self, block: Samples) -> None:
        self._queued.append(block.copy())


class Loop(Voice):
    def __init__(self, name: str, rate_hz: int, endless_blocks: Iterator[Samples]) -> None:
        super().__init__(name, rate_hz)
        self._endless_blocks = endless_blocks
        self.read_ahead()

    def read_ahead(self) -> None:
        while len(self._queued) < _READ_AHEAD_BLOCKS:
            self._queued.append(next(self._endless_blocks))


def demo_singer() -> Voice:
    return Loop("demo singer", LIVE_RATE_HZ, itertools.repeat(singer.sing(LIVE_RATE_HZ)))


def looped_recording(path: Path) -> Voice:
    if path == STANDARD_STREAM or path.is_fifo():
        raise UserError(f"{input_name(path)} is a pipe, which cannot be looped; save it to a file first")
    with open_recording(path) as recording:
        rate_hz = recording.rate_hz
    return Loop(path.name, rate_hz, _endless(path, round(_SEAM_FADE_SECONDS * rate_hz)))


def _endless(path: Path, fade_frames: int) -> Iterator[Samples]:
    first_pass = _faded(_blocks(path), fade_frames)
    kept: list[Samples] = []
    frames = 0
    for block in first_pass:
        frames += len(block)
        if frames <= _LONGEST_KEPT_FRAMES:
            kept.append(block)
        yield block
    if frames <= _LONGEST_KEPT_FRAMES:
        yield from itertools.repeat(np.tile(np.concatenate(kept), 1 + BLOCK_FRAMES // frames))
    while True:
        yield from _faded(_blocks(path, frames), fade_frames)


def _blocks(path: Path, known_frames: int | None = None) -> Iterator[Samples]:
    with open_recording(path) as recording:
        for block in recording.blocks():
            yield block
            if recording.frames_read == known_frames:
                return  # short of the reader's report, so that damage is mentioned once and not on every pass


def _faded(blocks: Iterable[Samples], fade_frames: int) -> Iterator[Samples]:
    """Copies of the blocks, faded in and out so that the seam of the loop does not click."""
    ramp = np.linspace(0, 1, fade_frames, dtype=np.float32)
    tail: Samples = np.zeros(0, np.float32)
    for block in blocks:
        joined = np.concatenate([tail, block])
        if not len(tail):
            joined[:fade_frames] *= ramp[: len(joined)]
        tail = joined[-fade_frames:]
        yield joined[:-fade_frames]
    yield tail * ramp[: len(tail)][::-1]
