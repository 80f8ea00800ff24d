"""A card's inputs: the microphone's and the guitar's sound, and every one's level."""

from collections.abc import Sequence

import numpy as np

from stomptune.drivers.audio.sample_formats import Decoder, SampleFormat
from stomptune.drivers.audio.sound_card import Block

_GUITAR_FADE_FRAMES = 512  # a low string's whole cycle


class _Tap:
    """One input's sound, or silence for None. It crossfades to each new choice, since a jump would click."""

    def __init__(self, frames: int, fade_periods: int) -> None:
        self.chosen: Decoder | None = None
        self._heard: Decoder | None = None
        self._leaving: Decoder | None = None
        self._has_begun = False
        self._fading = np.zeros(frames, np.float32)
        self._fade_outs = list(np.linspace(1, 0, frames * fade_periods, dtype=np.float32).reshape(-1, frames))
        self._periods_left = 0

    def decode(self, period: bytes, block: Block) -> bool:
        """False for silence, and then `block` is left as it was."""
        if self.chosen is not self._heard and not self._periods_left:
            self._leaving, self._heard = self._heard, self.chosen
            self._periods_left = len(self._fade_outs) * self._has_begun
        self._has_begun = True
        if self._heard is None and not self._periods_left:
            return False
        _decode(self._heard, period, block)
        if self._periods_left:
            _decode(self._leaving, period, self._fading)
            self._fading -= block
            self._fading *= self._fade_outs[-self._periods_left]
            block += self._fading
            self._periods_left -= 1
        return True


def _decode(decoder: Decoder | None, period: bytes, block: Block) -> None:
    if decoder is None:
        block.fill(0)
    else:
        decoder.decode(period, block)


class Inputs:
    def __init__(self, sample_format: SampleFormat, channels: int, frames: int) -> None:
        self._decoders = [Decoder(sample_format, channels, frames, index) for index in range(channels)]
        self._interleaved_decoder = Decoder(sample_format, 1, frames * channels, 0)
        self._interleaved = np.zeros(frames * channels, np.float32)
        self._period = bytes(frames * channels * sample_format.stored_bytes)
        self._microphone, self._guitar = _Tap(frames, 1), _Tap(frames, -(-_GUITAR_FADE_FRAMES // frames))
        self._guitar_wish: int | None = None
        self.choose(1)

    def choose(self, channel: int) -> None:
        self.chosen, self._microphone.chosen = channel, self._decoders[channel - 1]
        self.choose_guitar(self._guitar_wish)

    def choose_guitar(self, wish: int | None) -> None:
        """As `SoundCard.choose_guitar`."""
        self._guitar_wish = wish
        channel = wish or (2 if self.chosen == 1 else 1)
        is_free = channel != self.chosen and channel <= len(self._decoders)
        self._guitar.chosen = self._decoders[channel - 1] if wish is not None and is_free else None
        self.lacks_guitar = wish is not None and not is_free

    def decode(self, period: bytes, block: Block) -> None:
        self._period = period
        self._microphone.decode(period, block)

    def decode_guitar(self, block: Block) -> bool:
        return self._guitar.decode(self._period, block)

    def peaks(self) -> Sequence[float]:
        self._interleaved_decoder.decode(self._period, self._interleaved)
        peaks: list[float] = np.abs(self._interleaved).reshape(-1, len(self._decoders)).max(axis=0).tolist()
        return peaks
