"""A sound card through pyalsaaudio. The library is passed in, so that `FakeAlsa` can stand in for it."""

import contextlib
import errno
import os
from typing import Any

from stomptune.drivers.audio.sample_formats import FORMATS, Decoder, Encoder
from stomptune.drivers.audio.sound_card import MAX_CHANNELS, Block, CardGrant, CardRequest, CardUnavailable, Xrun
from stomptune.support.errors import UserError


class _Stream:
    """One open direction. Opening settles silently for something else, so only `info()` is believed."""

    def __init__(self, alsa: Any, direction: int, device: str, request: CardRequest, rate_hz: int) -> None:
        self._alsa, self._direction, self._request = alsa, direction, request
        self.device = device
        self.pcm: Any = None
        self._negotiate(rate_hz)

    def _negotiate(self, rate_hz: int) -> None:
        captures = self._direction == self._alsa.PCM_CAPTURE
        channels = self._request.input_channel if captures else 2
        self._open(next(iter(FORMATS)), channels, rate_hz)
        offered = self.pcm.getformats()
        best = next((name for name in FORMATS if name in offered), None)
        if best is None:
            self.close()
            raise UserError(f"{self.device} offers none of {', '.join(FORMATS)}; name it as plughw: instead of hw:")
        if best != self.format_name:
            self._open(best, channels, rate_hz)
        if captures:
            # A refused count falls back to the card's smallest, although a larger one may be on offer.
            while self.channels < self._request.input_channel and channels < MAX_CHANNELS:
                channels += 1
                self._open(best, channels, rate_hz)
            if self.channels < self._request.input_channel:
                most = self.pcm.getchannels()[-1]
                self.close()
                raise UserError(
                    f"{self.device} has no input {self._request.input_channel}; choose --input-channel from 1 to {most}"
                )
        elif self.channels == 1 and (wider := [count for count in self.pcm.getchannels() if count > 1]):
            self._open(best, wider[0], rate_hz)

    def _open(self, format_name: str, channels: int, rate_hz: int) -> None:
        self.close()
        self.pcm = self._alsa.PCM(
            type=self._direction,
            device=self.device,
            format=getattr(self._alsa, f"PCM_FORMAT_{format_name}"),
            channels=channels,
            rate=rate_hz,
            periodsize=self._request.period_frames,
            periods=self._request.periods,
        )
        info = self.pcm.info()
        self.format_name: str = info["format_name"]
        self.channels: int = info["channels"]
        self.rate_hz: int = info["rate"]
        self.period_frames: int = info["period_size"]
        self.buffer_frames: int = info["buffer_size"]
        self.card_number: int = info["card_no"]  # -1 for a plugin with no card behind it

    def __str__(self) -> str:
        return f"{self.device} ({self.format_name}, {self.channels} ch)"

    def close(self) -> None:
        if self.pcm is not None:
            with contextlib.suppress(self._alsa.ALSAAudioError):
                self.pcm.drop()  # or closing waits for the buffer to play out
            self.pcm.close()
            self.pcm = None


class AlsaCard:
    """A `SoundCard` on two ALSA PCMs."""

    def __init__(self, alsa: Any, capture_device: str, playback_device: str, request: CardRequest) -> None:
        self._error = alsa.ALSAAudioError
        self._xrun_state = alsa.PCM_STATE_XRUN
        try:
            capture, playback = _open_at_one_rate(alsa, capture_device, playback_device, request)
        except self._error as error:
            raise CardUnavailable(str(error)) from None
        self._capture, self._playback = capture, playback
        self._frames = capture.period_frames
        delay_frames = min(request.periods * max(self._frames, playback.period_frames), playback.buffer_frames)
        playback_format = FORMATS[playback.format_name]
        self._prefill = bytes(delay_frames * playback.channels * playback_format.stored_bytes)
        self._decoder = Decoder(FORMATS[capture.format_name], capture.channels, self._frames, request.input_channel - 1)
        self._encoder = Encoder(playback_format, playback.channels, self._frames)
        self.grant = CardGrant(
            description=f"input {request.input_channel} of {capture} to {playback}",
            rate_hz=capture.rate_hz,
            period_frames=self._frames,
            delay_frames=delay_frames,
            shares_clock=capture.card_number == playback.card_number,
            is_stereo=playback.channels > 1,
        )

    def start(self) -> None:
        # The two directions cannot be linked. Playback starts with this write and capture with the next read,
        # both from empty, so the prefill is the whole delay.
        try:
            self._capture.pcm.drop()
            self._playback.pcm.drop()
        except self._error as error:
            raise CardUnavailable(str(error)) from None
        self._send(self._prefill, self.grant.delay_frames)

    def read(self, block: Block) -> None:
        try:
            frames, period = self._running(self._capture).read()
        except self._error as error:
            raise _classify(error) from None
        if frames != self._frames:
            raise Xrun
        self._decoder.decode(period, block)

    def write(self, block: Block) -> None:
        self._send(self._encoder.encode(block), self._frames)

    def close(self) -> None:
        self._capture.close()
        self._playback.close()

    def _send(self, sound: bytes | memoryview, frames: int) -> None:
        try:
            written = self._running(self._playback).write(sound)
        except self._error as error:
            raise _classify(error) from None
        if written != frames:
            raise Xrun

    def _running(self, stream: _Stream) -> Any:
        # pyalsaaudio 0.10 restarts a stream that has already stopped without a word, which loses the prefill.
        if stream.pcm.state() == self._xrun_state:
            raise Xrun
        return stream.pcm


def _classify(error: Exception) -> Exception:
    """pyalsaaudio 0.11 returns -EPIPE for an xrun, but 0.10 raises, with only the text to go by."""
    return Xrun() if str(error).startswith(os.strerror(errno.EPIPE)) else CardUnavailable(str(error))


def _open_at_one_rate(
    alsa: Any, capture_device: str, playback_device: str, request: CardRequest
) -> tuple[_Stream, _Stream]:
    with contextlib.ExitStack() as on_failure:
        capture = _Stream(alsa, alsa.PCM_CAPTURE, capture_device, request, request.rate_hz)
        on_failure.callback(capture.close)
        playback = _Stream(alsa, alsa.PCM_PLAYBACK, playback_device, request, capture.rate_hz)
        on_failure.callback(playback.close)
        if playback.rate_hz != capture.rate_hz:
            capture.close()
            capture = _Stream(alsa, alsa.PCM_CAPTURE, capture_device, request, playback.rate_hz)
            on_failure.callback(capture.close)
        if playback.rate_hz != capture.rate_hz:
            raise UserError(
                f"{capture_device} records at {capture.rate_hz} Hz but {playback_device} plays at "
                f"{playback.rate_hz} Hz; use one interface for both, or a --rate that both offer"
            )
        on_failure.pop_all()
    return capture, playback
