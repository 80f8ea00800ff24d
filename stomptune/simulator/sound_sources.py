"""What sings into the simulated pedal: a looped recording, the demo singer or a microphone, and any guitar."""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path

import numpy as np

from stomptune.offline import singer
from stomptune.offline.audio_reader import BLOCK_FRAMES, Recording, Samples, open_recording
from stomptune.offline.band.guitar import Guitar
from stomptune.offline.band.streams import Stream, at_rate
from stomptune.support.errors import UserError
from stomptune.support.standard_streams import input_name, is_pipe

LIVE_RATE_HZ = 48000
_READ_AHEAD_BLOCKS = 8
_LONGEST_KEPT_FRAMES = 4 * BLOCK_FRAMES  # a shorter recording loops from memory
_SEAM_FADE_SECONDS = 0.005
_MICROPHONE_BACKLOG_BLOCKS = 4  # two devices' clocks drift apart, and the delay must not grow with them


class Voice:
    """A queue of mono blocks. One thread fills it and the sound thread reads it, and neither waits."""

    _FRAME_SHAPE: tuple[int, ...] = ()

    def __init__(self, name: str, rate_hz: int, most_blocks: int | None = None) -> None:
        self.name = name
        self.rate_hz = rate_hz
        self.backing: Voice | None = None  # a guitar that keeps its own time
        self._queued: deque[Samples] = deque(maxlen=most_blocks)
        self._current: Samples = np.zeros(0, np.float32)

    def read(self, frames: int) -> Samples:
        """The next frames, with silence for any that have not arrived."""
        block = np.zeros((frames, *self._FRAME_SHAPE), np.float32)
        filled = 0
        while filled < frames and (len(self._current) or self._queued):
            if not len(self._current):
                self._current = self._queued.popleft()
            count = min(frames - filled, len(self._current))
            block[filled : filled + count] = self._current[:count]
            self._current = self._current[count:]
            filled += count
        return block

    def read_inputs(self, frames: int) -> tuple[Samples, Samples | None]:
        """The voice and the guitar."""
        return self.read(frames), self.backing.read(frames) if self.backing else None

    def read_ahead(self) -> None:
        """Does the slow work of fetching sound, away from the sound thread."""
        if self.backing:
            self.backing.read_ahead()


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
        super().read_ahead()
        while len(self._queued) < _READ_AHEAD_BLOCKS:
            self._queued.append(next(self._endless_blocks))


class Duet(Loop):
    """The voice and the guitar are two columns of one queue, so that no stall can part them."""

    _FRAME_SHAPE = (2,)

    def read_inputs(self, frames: int) -> tuple[Samples, Samples | None]:
        sung, guitar = np.ascontiguousarray(self.read(frames).T)
        return sung, guitar


class _Take:
    """A recording that is read again and again."""

    def __init__(self, path: Path, open_it: Callable[[], AbstractContextManager[Recording]]) -> None:
        if is_pipe(path):
            raise UserError(f"{input_name(path)} is a pipe, which cannot be looped; save it to a file first")
        self._open = open_it
        self._known_frames: int | None = None
        with open_it() as recording:
            self.rate_hz = recording.rate_hz

    def blocks(self) -> Iterator[Samples]:
        with self._open() as recording:
            for block in recording.blocks():
                yield block
                if recording.frames_read == self._known_frames:
                    return  # short of the reader's report, so that damage is mentioned once and not on every pass
            self._known_frames = recording.frames_read

    def blocks_at(self, rate_hz: int) -> Iterator[Samples]:
        """Long ones, since the read-ahead is counted in blocks."""
        sound = Stream(at_rate(self.blocks(), self.rate_hz, rate_hz))
        while len(block := sound.read(BLOCK_FRAMES)):
            yield block


def demo_singer() -> Voice:
    return Loop("demo singer", LIVE_RATE_HZ, itertools.repeat(singer.sing(LIVE_RATE_HZ)))


def looped_recording(path: Path, guitar: Guitar | None = None) -> Voice:
    """The guitar starts again whenever the voice does."""
    voice = _Take(path, partial(open_recording, path, guitar.voice_channel(path, None) if guitar else None))
    rate_hz = voice.rate_hz
    if guitar is None:
        return Loop(path.name, rate_hz, _endless(voice.blocks, rate_hz))
    return Duet(path.name, rate_hz, _endless(partial(_side_by_side, voice, _Take(guitar.path, guitar.open)), rate_hz))


def looped_guitar(guitar: Guitar) -> Voice:
    """To back the microphone or the demo singer."""
    one_pass = partial(_Take(guitar.path, guitar.open).blocks_at, LIVE_RATE_HZ)
    return Loop(guitar.path.name, LIVE_RATE_HZ, _endless(one_pass, LIVE_RATE_HZ))


def _side_by_side(voice: _Take, guitar: _Take) -> Iterator[Samples]:
    strums = Stream(_faded(guitar.blocks_at(voice.rate_hz), voice.rate_hz))
    for block in voice.blocks():
        yield np.column_stack((block, strums.read_padded(len(block))))


def _endless(one_pass: Callable[[], Iterator[Samples]], rate_hz: int) -> Iterator[Samples]:
    kept: list[Samples] = []
    frames = 0
    for block in _faded(one_pass(), rate_hz):
        frames += len(block)
        if frames <= _LONGEST_KEPT_FRAMES:
            kept.append(block)
        yield block
    if frames <= _LONGEST_KEPT_FRAMES:
        yield from itertools.repeat(np.concatenate(kept * (1 + BLOCK_FRAMES // frames)))
    while True:
        yield from _faded(one_pass(), rate_hz)


def _faded(blocks: Iterable[Samples], rate_hz: int) -> Iterator[Samples]:
    """Copies of the blocks, faded in and out so that the seam of the loop does not click."""
    fade_frames = round(_SEAM_FADE_SECONDS * rate_hz)
    ramp = np.linspace(0, 1, fade_frames, dtype=np.float32)
    tail: Samples = np.zeros(0, np.float32)
    for block in blocks:
        joined = np.concatenate([tail, block]) if len(tail) else block.copy()
        if not len(tail):
            joined.T[..., :fade_frames] *= ramp[: len(joined)]
        tail = joined[-fade_frames:]
        yield joined[:-fade_frames]
    yield (tail.T * ramp[: len(tail)][::-1]).T
