"""Stretches a stream of blocks by some parts in a million, to carry it from one clock to another."""

from typing import Annotated, Any, cast

import numpy as np

from stomptune.dsp.blocks.sinc import REACH_SAMPLES, Sinc, products_at, set_up_sinc
from stomptune.dsp.jit.compiled import Doubles, Floats, allocate, entry_point
from stomptune.dsp.jit.lanes import total

DELAY_FRAMES = REACH_SAMPLES - 1  # and a fraction
_KEPT_FRAMES = 4 * REACH_SAMPLES  # of the block before
# A step in the stretch spreads a tone's spectrum. With one stage of glide, the first left a purity of only 77 dB.
_GLIDE_STAGES, _GLIDE_SECONDS = 4, 0.12


class Reader:
    sinc: Sinc
    position: float  # of the next output, in frames from the start of the next block
    stretches: Annotated[Doubles, _GLIDE_STAGES]  # how much longer the output is than the input, as a share
    glide: float  # the share of the way that each stage covers in one block


@entry_point
def _resample(readers: Any, sound: Floats, block: Floats, out: Floats, stretch: float) -> int:
    """`sound` has a row for each channel, with the kept frames before the block's."""
    reader = readers[0]
    for stage in range(_GLIDE_STAGES):
        reader.stretches[stage] += reader.glide * (stretch - reader.stretches[stage])
        stretch = reader.stretches[stage]
    step = 1 / (1 + stretch)
    channels, frames = block.shape
    count = min(int((frames - REACH_SAMPLES - reader.position) / step) + 1, out.shape[1])
    for channel in range(channels):
        row = channel * (_KEPT_FRAMES + frames)
        for index in range(_KEPT_FRAMES):
            sound[row + index] = sound[row + frames + index]
        for index in range(frames):
            sound[row + _KEPT_FRAMES + index] = block[channel, index]
        for index in range(count):
            lateness = frames - reader.position - index * step
            out[channel, index] = total(products_at(reader.sinc, sound, row + _KEPT_FRAMES + frames, lateness))
    reader.position += count * step - frames
    return count


class Resampler:
    """Allocates only when it is built. With no stretch it returns the very samples."""

    def __init__(self, rate_hz: int, channels: int, block_frames: int, longest_output_frames: int) -> None:
        records = allocate(Reader)
        self._reader = cast(Reader, records[0])
        self._readers = records.view(np.ndarray)  # numba recognises a plain array quickest
        set_up_sinc(self._reader.sinc)
        self._reader.glide = min(1.0, block_frames / rate_hz / _GLIDE_SECONDS)
        self._sound = np.zeros(channels * (_KEPT_FRAMES + block_frames), np.float32)
        self.out = np.zeros((channels, longest_output_frames), np.float32)
        self.process(np.zeros((channels, block_frames), np.float32), 0.0)  # compiles, or loads the cache

    def restart(self, stretch: float) -> None:
        """From silence, so that the first block comes out whole, and late by DELAY_FRAMES."""
        self._sound[:] = 0
        self._reader.position, self._reader.stretches[:] = -DELAY_FRAMES, stretch

    def take_over(self, last_block: Floats) -> None:
        """Carry on without a seam from a block that was played as it is. The next comes out DELAY_FRAMES short."""
        self.restart(0.0)
        self.process(last_block, 0.0)
        self._reader.position = 0.0

    def process(self, block: Floats, stretch: float) -> int:
        """`block` has a row for each channel. Returns how many frames of `out` it filled."""
        return _resample(self._readers, self._sound, block, self.out, stretch)
