"""A stand-in for the `alsaaudio` module, on a clock of its own, so that the real card code runs with no card.

Like the real thing it settles silently for other parameters, overruns and underruns when the caller is late,
and fails once the card is pulled out.
"""

import errno
import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stomptune.drivers.audio.sample_formats import FORMATS, Decoder, Encoder
from stomptune.drivers.audio.sound_card import Block


class FakeAlsaError(Exception):
    def __init__(self, number: int, device: str) -> None:
        super().__init__(f"{os.strerror(number)} [{device}]")


@dataclass
class FakeCard:
    identifier: str = "USB"
    name: str = "USB Audio Interface"
    bus: str = "usb-1.2"
    input_counts: tuple[int, ...] = (2,)  # channel counts on offer, rising; none for a card that cannot record
    output_counts: tuple[int, ...] = (2,)
    formats: tuple[str, ...] = ("S24_3LE",)
    rates_hz: tuple[int, ...] = (44100, 48000)
    least_period_frames: int = 16
    clock_error_ppm: float = 0.0
    microphone: Callable[[NDArray[np.float64]], NDArray[np.float64]] = np.zeros_like  # sound at the given seconds
    microphone_input: int = 1
    played: list[tuple[float, Block]] = field(default_factory=list)  # output 1 of each write, and when it is heard
    played_right: list[Block] | None = None  # give a list to keep output 2 as well

    def plug_cable(self, delay_seconds: float, gain: float = 1.0) -> None:
        """Feed the output back into the microphone's input. The delay stands for the converters and USB."""
        room = self.microphone

        def through_cable(seconds: NDArray[np.float64]) -> NDArray[np.float64]:
            sound, frame_seconds = room(seconds).copy(), seconds[1] - seconds[0]
            for heard_seconds, block in reversed(self.played):
                first = round((seconds[0] - delay_seconds - heard_seconds) / frame_seconds)
                if first >= len(block):
                    break
                indexes = first + np.arange(len(seconds))
                inside = (indexes >= 0) & (indexes < len(block))
                sound[inside] += gain * block[indexes[inside]]
            return sound

        self.microphone = through_cable


class FakeAlsa:
    """Plug and unplug cards by changing `plugged`. Time passes only in `sleep` and in calls that would block."""

    ALSAAudioError = FakeAlsaError
    PCM_PLAYBACK, PCM_CAPTURE = 0, 1
    PCM_STATE_RUNNING, PCM_STATE_XRUN = 3, 4
    PCM_FORMAT_S16_LE, PCM_FORMAT_S24_3LE, PCM_FORMAT_S24_LE = "S16_LE", "S24_3LE", "S24_LE"
    PCM_FORMAT_S32_LE, PCM_FORMAT_FLOAT_LE = "S32_LE", "FLOAT_LE"

    def __init__(self, *cards: FakeCard, version: str = "0.11") -> None:
        self.plugged = list(cards)
        self.version = version
        self.open_pcms: list[FakePcm] = []
        self.stall_seconds = {self.PCM_PLAYBACK: 0.0, self.PCM_CAPTURE: 0.0}  # strikes inside the next write or read
        self._seconds = 0.0

    def monotonic(self) -> float:
        return self._seconds

    def sleep(self, seconds: float) -> None:
        self._seconds += max(seconds, 0.0)

    def cards(self) -> list[str]:
        return [card.identifier for card in self.plugged]

    def card_indexes(self) -> list[int]:
        return list(range(len(self.plugged)))

    def card_name(self, number: int) -> tuple[str, str]:
        card = self.plugged[number]
        return card.name, f"{card.name} at {card.bus}"

    def pcms(self) -> list[str]:
        return ["null", "default"]

    def PCM(self, *, type: int, device: str, **wanted: Any) -> "FakePcm":
        card = next((card for card in self.plugged if device == f"hw:CARD={card.identifier},DEV=0"), None)
        if card is None or not (card.input_counts if type == self.PCM_CAPTURE else card.output_counts):
            raise FakeAlsaError(errno.ENOENT, device)
        if any(pcm.card is card and pcm.direction == type for pcm in self.open_pcms):
            raise FakeAlsaError(errno.EBUSY, device)
        self.open_pcms.append(FakePcm(self, card, type, wanted))
        return self.open_pcms[-1]


class FakePcm:
    def __init__(self, alsa: FakeAlsa, card: FakeCard, direction: int, wanted: dict[str, Any]) -> None:
        self._alsa, self.card, self.direction = alsa, card, direction
        self._counts = card.input_counts if direction == alsa.PCM_CAPTURE else card.output_counts
        self._channels = wanted["channels"] if wanted["channels"] in self._counts else self._counts[0]
        self._format_name = wanted["format"] if wanted["format"] in card.formats else card.formats[0]
        self._rate_hz = min(card.rates_hz, key=lambda rate_hz: abs(rate_hz - wanted["rate"]))
        self._true_rate_hz = self._rate_hz * (1 + card.clock_error_ppm * 1e-6)
        self._period_frames: int = max(wanted["periodsize"], card.least_period_frames)
        self._buffer_frames: int = self._period_frames * wanted["periods"]
        self._next_frame_seconds = math.nan  # when the next frame read was sung, or the next written is heard

    def info(self) -> dict[str, Any]:
        return {
            "card_no": self._alsa.cards().index(self.card.identifier),
            "format_name": self._format_name,
            "channels": self._channels,
            "rate": self._rate_hz,
            "period_size": self._period_frames,
            "buffer_size": self._buffer_frames,
        }

    def getformats(self) -> dict[str, str]:
        return {name: name for name in self.card.formats}

    def getchannels(self) -> list[int]:
        return list(self._counts)

    def state(self) -> int:
        late_frames = (self._alsa.monotonic() - self._next_frame_seconds) * self._true_rate_hz
        room_frames = self._buffer_frames if self.direction == self._alsa.PCM_CAPTURE else 0
        return self._alsa.PCM_STATE_XRUN if late_frames > room_frames else self._alsa.PCM_STATE_RUNNING

    def read(self) -> tuple[int, bytes]:
        if not self._begin_transfer():
            return -errno.EPIPE, b""
        seconds = self._next_frame_seconds + np.arange(self._period_frames) / self._true_rate_hz
        self._next_frame_seconds += self._period_frames / self._true_rate_hz
        self._alsa.sleep(self._next_frame_seconds - self._alsa.monotonic())
        sample_format = FORMATS[self._format_name]
        mono = Encoder(sample_format, 1, len(seconds)).encode(self.card.microphone(seconds).astype(np.float32))
        period = np.zeros((len(seconds), self._channels, sample_format.stored_bytes), np.uint8)
        if self.card.microphone_input <= self._channels:
            period[:, self.card.microphone_input - 1] = np.frombuffer(mono, np.uint8).reshape(len(seconds), -1)
        return len(seconds), period.tobytes()

    def write(self, sound: bytes) -> int:
        if not self._begin_transfer():
            if self._alsa.version == "0.10":
                raise FakeAlsaError(errno.EPIPE, self.card.identifier)
            return -errno.EPIPE
        sample_format = FORMATS[self._format_name]
        block = np.empty(len(sound) // (self._channels * sample_format.stored_bytes), np.float32)
        Decoder(sample_format, self._channels, len(block), 0).decode(sound, block)
        self.card.played.append((self._next_frame_seconds, block))
        if self.card.played_right is not None and self._channels > 1:
            self.card.played_right.append(np.empty_like(block))
            Decoder(sample_format, self._channels, len(block), 1).decode(sound, self.card.played_right[-1])
        self._next_frame_seconds += len(block) / self._true_rate_hz
        self._alsa.sleep(self._next_frame_seconds - self._buffer_frames / self._true_rate_hz - self._alsa.monotonic())
        return len(block)

    def drop(self) -> None:
        self._require_card()
        self._next_frame_seconds = math.nan

    def close(self) -> None:
        self._alsa.open_pcms.remove(self)

    def _begin_transfer(self) -> bool:
        """False for an xrun, after which the stream is stopped and empty."""
        self._require_card()
        if self._alsa.version == "0.10" and self.state() == self._alsa.PCM_STATE_XRUN:
            self.drop()
        self._alsa.sleep(self._alsa.stall_seconds[self.direction])
        self._alsa.stall_seconds[self.direction] = 0.0
        if self.state() == self._alsa.PCM_STATE_XRUN:
            self.drop()
            return False
        if math.isnan(self._next_frame_seconds):
            self._next_frame_seconds = self._alsa.monotonic()
        return True

    def _require_card(self) -> None:
        if not any(card is self.card for card in self._alsa.plugged):
            raise FakeAlsaError(errno.ENODEV, self.card.identifier)
