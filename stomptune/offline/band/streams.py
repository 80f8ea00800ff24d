"""Blocks of sound, at another size or another rate."""

import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stomptune.offline.audio_reader import Samples

_REACH_SAMPLES = 24  # each way, at the lower rate
_CUTOFF_SHARE = 0.91  # of half the lower rate, so that the stop band begins about there
_KAISER_BETA = 8.0
_MOST_PHASES = 1024  # enough to be exact between 44.1 and 48 kHz and their multiples
_PRODUCTS_AT_ONCE = 1 << 18


class Stream:
    """Hands out blocks in any size. A source may reuse its buffer."""

    def __init__(self, blocks: Iterable[Samples]) -> None:
        self._blocks = iter(blocks)
        self._rest: Samples = np.zeros(0, np.float32)

    def read(self, frames: int) -> Samples:
        """Fewer only at the end."""
        block, filled = np.empty(frames, np.float32), 0
        while filled < frames:
            if not len(self._rest):
                if (following := next(self._blocks, None)) is None:
                    break
                self._rest = following
            count = min(frames - filled, len(self._rest))
            block[filled : filled + count], self._rest = self._rest[:count], self._rest[count:]
            filled += count
        return block[:filled]

    def read_padded(self, frames: int) -> Samples:
        """With silence after the end."""
        block = self.read(frames)
        return np.pad(block, (0, frames - len(block)))


def at_rate(blocks: Iterable[Samples], from_hz: int, to_hz: int) -> Iterator[Samples]:
    """Through a Kaiser-windowed sinc, with no delay. The engine's resampler has no filter for a lower rate."""
    if from_hz == to_hz:
        yield from blocks
        return
    taps = _taps_by_phase(from_hz, to_hz)
    phases, width = taps.shape
    held, first_held, frames_made = np.zeros(width // 2 - 1, np.float32), 0, 0
    for block in itertools.chain(blocks, [np.zeros(width // 2, np.float32)]):
        held = np.concatenate((held, block))
        ready_frames = -(-(first_held + len(held) - width + 1) * to_hz // from_hz)
        while frames_made < ready_frames:
            frames = np.arange(frames_made, min(ready_frames, frames_made + _PRODUCTS_AT_ONCE // width))
            starts, fractions = np.divmod(frames * from_hz, to_hz)
            windows = sliding_window_view(held, width)[starts - first_held]
            yield np.einsum("ij,ij->i", windows, taps[fractions * phases // to_hz])
            frames_made += len(frames)
        spent = frames_made * from_hz // to_hz - first_held
        held, first_held = held[spent:], first_held + spent


def _taps_by_phase(from_hz: int, to_hz: int) -> Samples:
    narrowing = min(1, to_hz / from_hz)
    reach = math.ceil(_REACH_SAMPLES / narrowing)
    phases = min(to_hz // math.gcd(from_hz, to_hz), _MOST_PHASES)
    distances = np.arange(1 - reach, reach + 1) - np.arange(phases)[:, None] / phases
    taps = np.sinc(_CUTOFF_SHARE * narrowing * distances) * np.i0(_KAISER_BETA * np.sqrt(1 - (distances / reach) ** 2))
    return np.asarray(taps / taps.sum(axis=1, keepdims=True), np.float32)
