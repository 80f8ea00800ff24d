"""Between a card's interleaved bytes and float blocks. Every buffer is made once, so no garbage is left."""

from dataclasses import dataclass

import numpy as np

from stomptune.drivers.audio.sound_card import Block

_MAIN_OUTPUTS = 2  # further outputs stay silent: they are often loopbacks or someone's monitor mix


@dataclass(frozen=True)
class SampleFormat:
    name: str  # ALSA's
    stored_bytes: int
    used_bytes: int
    is_float: bool = False


FORMATS = {
    sample_format.name: sample_format
    for sample_format in (
        SampleFormat("S32_LE", 4, 4),
        SampleFormat("S24_3LE", 3, 3),
        SampleFormat("S24_LE", 4, 3),
        SampleFormat("FLOAT_LE", 4, 4, is_float=True),
        SampleFormat("S16_LE", 2, 2),
    )
}


class _Converter:
    """One period as the card's bytes, and the channels in use as 32-bit words."""

    def __init__(self, sample_format: SampleFormat, channels: int, frames: int, used_channels: int) -> None:
        self._period = memoryview(bytearray(frames * channels * sample_format.stored_bytes))
        self._period_bytes = np.frombuffer(self._period, np.uint8).reshape(frames, channels, -1)
        self._words = np.zeros(frames * used_channels, "<f4" if sample_format.is_float else "<i4")
        self._word_bytes = self._words.view(np.uint8).reshape(frames, used_channels, 4)


class Decoder(_Converter):
    """Takes one channel out of a captured period."""

    def __init__(self, sample_format: SampleFormat, channels: int, frames: int, channel_index: int) -> None:
        super().__init__(sample_format, channels, frames, used_channels=1)
        # Moving the bytes to the top of a word gives every width its sign and the same scale.
        self._source = self._period_bytes[:, channel_index, : sample_format.used_bytes]
        self._top_of_words = self._word_bytes[:, 0, 4 - sample_format.used_bytes :]
        self._scale = np.array(1.0 if sample_format.is_float else 2.0**-31, np.float32)

    def decode(self, period: bytes, block: Block) -> None:
        self._period[:] = period
        self._top_of_words[...] = self._source
        block[...] = self._words
        np.multiply(block, self._scale, block)


class Encoder(_Converter):
    """Puts a block on the main outputs, clipped to full scale."""

    def __init__(self, sample_format: SampleFormat, channels: int, frames: int) -> None:
        outputs = min(channels, _MAIN_OUTPUTS)
        super().__init__(sample_format, channels, frames, outputs)
        self._rounds = not sample_format.is_float
        full_scale = 2.0 ** (8 * sample_format.used_bytes - 1) if self._rounds else 1.0
        self._scale = np.array(full_scale)
        self._lowest = np.array(-full_scale)
        self._highest = np.array(full_scale - 1 if self._rounds else full_scale)
        self._scaled = np.zeros(frames * outputs)  # float32 cannot hold the largest 32-bit sample
        self._scaled_by_output = self._scaled.reshape(frames, outputs).T
        self._bottom_of_words = self._word_bytes[:, :, : sample_format.stored_bytes]
        self._outputs = self._period_bytes[:, :outputs]

    def encode(self, block: Block) -> memoryview:
        """`block` is mono, or has a row for each main output. The result is overwritten by the next call."""
        self._scaled_by_output[...] = block
        scaled = self._scaled
        np.multiply(scaled, self._scale, scaled)
        np.minimum(scaled, self._highest, out=scaled)
        np.maximum(scaled, self._lowest, out=scaled)
        if self._rounds:
            np.rint(scaled, scaled)
        self._words[...] = scaled
        self._outputs[...] = self._bottom_of_words
        return self._period
