"""A card's inputs: the chosen one's sound, and every one's level."""

from collections.abc import Sequence

import numpy as np

from stomptune.drivers.audio.sample_formats import Decoder, SampleFormat
from stomptune.drivers.audio.sound_card import Block


class Inputs:
    def __init__(self, sample_format: SampleFormat, channels: int, frames: int) -> None:
        self._decoders = [Decoder(sample_format, channels, frames, index) for index in range(channels)]
        self._interleaved_decoder = Decoder(sample_format, 1, frames * channels, 0)
        self._interleaved = np.zeros(frames * channels, np.float32)
        self._fading = np.zeros(frames, np.float32)
        self._fade_out = np.linspace(1, 0, frames, dtype=np.float32)
        self._period = bytes(frames * channels * sample_format.stored_bytes)
        self._heard: Decoder | None = None
        self.choose(1)

    def choose(self, channel: int) -> None:
        self.chosen, self._decoder = channel, self._decoders[channel - 1]

    def decode(self, period: bytes, block: Block) -> None:
        self._period = period
        self._decoder.decode(period, block)
        if self._heard is not self._decoder:
            if self._heard is not None:  # another input was chosen, and a jump to it would click
                self._heard.decode(period, self._fading)
                block += (self._fading - block) * self._fade_out
            self._heard = self._decoder

    def peaks(self) -> Sequence[float]:
        self._interleaved_decoder.decode(self._period, self._interleaved)
        peaks: list[float] = np.abs(self._interleaved).reshape(-1, len(self._decoders)).max(axis=0).tolist()
        return peaks
