"""A stand-in for `alsaaudio.PCM`. Positions follow from the time, so an hour takes no step for each packet."""

import abc
import errno
import math
import random
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stomptune.drivers.audio.fake_card import FakeAlsaError, FakeCard, Ticks
from stomptune.drivers.audio.fake_mixer import CAPTURE, PLAYBACK
from stomptune.drivers.audio.sample_formats import FORMATS, Decoder, Encoder
from stomptune.drivers.audio.sound_card import Block
from stomptune.drivers.system.clock import Clock

SETUP, PREPARED, RUNNING, XRUN = 1, 2, 3, 4
_READ_PATIENCE_SECONDS = 0.1
_USB_FRAME_SECONDS = 0.001
_FEEDBACK_QUEUE_SECONDS = 0.001


@dataclass
class Host:
    """What all the PCMs of one computer share."""

    clock: Clock
    version: str  # pyalsaaudio's
    chance: random.Random
    plugged: list[FakeCard]
    open_pcms: list["FakePcm"] = field(default_factory=list)
    stall_seconds: dict[int, float] = field(default_factory=lambda: {PLAYBACK: 0.0, CAPTURE: 0.0})


class FakePcm(abc.ABC):
    direction: int

    def __init__(self, host: Host, card: FakeCard, wanted: dict[str, Any], converts: bool) -> None:
        self._host, self._now, self.card, timing = host, host.clock.monotonic, card, card.timing
        captures = self.direction == CAPTURE
        self._counts = card.input_counts if captures else card.output_counts
        self._channels = wanted["channels"] if wanted["channels"] in self._counts else self._counts[0]
        self._formats = tuple(FORMATS) if converts else card.formats
        self._format_name = wanted["format"] if wanted["format"] in self._formats else self._formats[0]
        self._format = FORMATS.get(self._format_name, FORMATS["S16_LE"])
        self._bits = min(32 if converts else card.significant_bits, 8 * self._format.used_bytes)
        self._frame_bytes = self._channels * self._format.stored_bytes
        self._believed_frame_bytes = self._channels * self._bits // 8 if host.version == "0.10" else self._frame_bytes
        self._rate_hz = min(card.rates_hz, key=lambda rate_hz: abs(rate_hz - wanted["rate"]))
        error_ppm = card.capture_error_ppm if captures else card.playback_error_ppm
        self._true_rate_hz = self._rate_hz * (1 + error_ppm * 1e-6)
        self._period_frames: int = max(wanted["periodsize"], card.least_period_frames)
        self._buffer_frames: int = self._period_frames * wanted["periods"]
        bus_speed = 1 + timing.bus_error_ppm * 1e-6
        self._packets = Ticks(timing.packet_seconds / bus_speed, timing.bus_phase_seconds)
        self._usb_frames = Ticks(_USB_FRAME_SECONDS / bus_speed, timing.bus_phase_seconds)
        packets = timing.capture_packets if captures else timing.playback_packets
        self._transfers = Ticks(packets * self._packets.interval_seconds, timing.bus_phase_seconds)
        self._state = PREPARED
        self._start_seconds = self._safe_until_seconds = 0.0
        self._frames = 0  # read or written since then
        self._set_up()

    def info(self) -> dict[str, Any]:
        return {
            "card_no": [card.identifier for card in self._host.plugged].index(self.card.identifier),
            "format_name": self._format_name,
            "significant_bits": self._bits,
            "channels": self._channels,
            "rate": self._rate_hz,
            "period_size": self._period_frames,
            "buffer_size": self._buffer_frames,
        } | ({} if self._host.version == "0.10" else {"physical_bits": 8 * self._format.stored_bytes})

    def getformats(self) -> dict[str, str]:
        return {name: name for name in self._formats}

    def getchannels(self) -> list[int]:
        return list(self._counts)

    def polldescriptors(self) -> list[tuple[int, int]]:
        return [(id(self), 0)]

    def state(self) -> int:
        if self._state == RUNNING and self._now() >= self._safe_until_seconds:
            if self._is_late():
                self._state = XRUN
            self._safe_until_seconds = self._earliest_xrun_seconds()
        return self._state

    def delay_frames(self) -> int:
        """The kernel's figure: as of the last transfer, and corrected by a counter that ticks once a millisecond."""
        if self.state() != RUNNING:
            return 0
        now = self._now()
        completed = self._transfers.last(now)
        ticks = self._usb_frames.last(now) - self._usb_frames.last(completed)
        frames = self._moved_by(completed) + round(ticks * self._rate_hz) * (now > self._start_seconds)
        return frames - self._frames if self.direction == CAPTURE else self._frames - frames

    def drop(self) -> None:
        self.require_card()
        self._state = SETUP

    def close(self) -> None:
        self._host.open_pcms.remove(self)

    def require_card(self) -> None:
        for card in self._host.plugged:
            if card is self.card:
                return
        raise FakeAlsaError(errno.ENODEV, self.card.identifier)

    @abc.abstractmethod
    def _set_up(self) -> None: ...

    @abc.abstractmethod
    def _is_late(self) -> bool: ...

    @abc.abstractmethod
    def _earliest_xrun_seconds(self) -> float:
        """A bound that saves asking again before then."""

    def _moved_by(self, seconds: float) -> int:
        return max(0, math.floor((seconds - self._start_seconds) * self._true_rate_hz + 1e-4))

    def _begin_transfer(self) -> bool:
        """False for an xrun. Version 0.10 hides one that came before the call."""
        self.require_card()
        host = self._host
        if self._state == SETUP or (host.version == "0.10" and self.state() == XRUN):
            self._prepare()
        if stall_seconds := host.stall_seconds[self.direction]:
            host.clock.sleep(stall_seconds)
            host.stall_seconds[self.direction] = 0.0
        if self.state() != XRUN:
            return True
        if host.version != "0.10":
            self._prepare()
        return False

    def _prepare(self) -> None:
        self._host.clock.sleep(self.card.timing.prepare_seconds)
        self._state = PREPARED

    def _start(self, seconds: float) -> None:
        self._state, self._frames, self._start_seconds, self._safe_until_seconds = RUNNING, 0, seconds, 0.0


class FakeCapture(FakePcm):
    direction = CAPTURE

    def _set_up(self) -> None:
        self._locked_seconds = self._now() + self.card.lock_seconds
        self._offsets_seconds = np.arange(self._period_frames) / self._true_rate_hz
        self._encoder = Encoder(self._format, 1, self._period_frames)
        self._period = np.zeros((self._period_frames, self._channels, self._format.stored_bytes), np.uint8)
        # The controller needs packets of whole words, and at 44.1 kHz some hold an odd number of frames.
        is_misaligned = self._format.stored_bytes == 3 and self._frame_bytes % 4 and self._rate_hz % 8000
        self._crackles = "980000.usb" in self.card.bus and is_misaligned and self._format_name in self.card.formats

    def _is_late(self) -> bool:
        return self._waiting_frames() > self._buffer_frames

    def _earliest_xrun_seconds(self) -> float:
        return self._start_seconds + (self._frames + self._buffer_frames) / self._true_rate_hz

    def _waiting_frames(self) -> int:
        return self._moved_by(self._transfers.last(self._now())) - self._frames

    def htimestamp(self) -> tuple[int, int, int]:
        return 0, 0, self._waiting_frames()

    def read(self) -> tuple[int, bytes]:
        if self._believed_frame_bytes != self._frame_bytes:
            raise MemoryError("pyalsaaudio 0.10 would write past the end of its buffer")
        if not self._begin_transfer():
            return -errno.EPIPE, b""
        if self._state == PREPARED:
            earliest_seconds = max(self._now() + self.card.capture_late_seconds, self._locked_seconds)
            self._start(self._packets.next(earliest_seconds))
        first_seconds = self._start_seconds + self._frames / self._true_rate_hz
        self._wait_until(self._transfers.next(first_seconds + self._period_frames / self._true_rate_hz - 2e-9))
        self._frames += self._period_frames
        sound = self.card.microphone(first_seconds + self._offsets_seconds).astype(np.float32)
        if self._crackles:
            sound[0] = 0.5
        self._record(self.card.microphone_input, sound)
        for channel, instrument in self.card.instruments.items():
            self._record(channel, instrument(first_seconds + self._offsets_seconds).astype(np.float32))
        return self._period_frames, self._period.tobytes()

    def _record(self, channel: int, sound: Block) -> None:
        if channel <= self._channels:
            mono = np.frombuffer(self._encoder.encode(sound), np.uint8)
            self._period[:, channel - 1] = mono.reshape(self._period_frames, -1)

    def _wait_until(self, seconds: float) -> None:
        wait_seconds = seconds - self._now()
        patience_seconds = max(_READ_PATIENCE_SECONDS, 1.1 * self._buffer_frames / self._rate_hz)
        if wait_seconds > patience_seconds:
            self._host.clock.sleep(patience_seconds)
            raise FakeAlsaError(errno.EIO, self.card.identifier)
        if wait_seconds > 0:
            self._host.clock.sleep(wait_seconds + self._host.chance.uniform(*self.card.timing.wake_seconds))


class FakePlayback(FakePcm):
    direction = PLAYBACK

    def _set_up(self) -> None:
        has_feedback = self.card.timing.has_implicit_feedback
        self._deadlines = self._transfers if has_feedback else self._packets
        self._queue_seconds = _FEEDBACK_QUEUE_SECONDS * has_feedback
        self._decoders: dict[tuple[int, int], Decoder] = {}

    def _is_late(self) -> bool:
        """When the last sound in flight has gone, more than the next packet must be waiting."""
        return self._moved_by(self._deadlines.next(self._now())) >= self._frames

    def _earliest_xrun_seconds(self) -> float:
        return self._start_seconds + (self._frames - 1) / self._true_rate_hz - self._deadlines.interval_seconds

    def delay_frames(self) -> int:
        return super().delay_frames() + round(self._queue_seconds * self._rate_hz)

    def write(self, sound: bytes) -> int:
        if len(sound) % self._believed_frame_bytes:
            raise FakeAlsaError(errno.EINVAL, "Data size must be a multiple of framesize")
        if not self._begin_transfer():
            return self._broken_pipe()
        if not (frames := len(sound) // self._believed_frame_bytes):
            return 0
        if self._state == PREPARED:
            if self.card.refused_starts:
                self.card.refused_starts -= 1
                return self._broken_pipe()
            self._start(self._deadlines.next(self._now()))
        heard_seconds = self._start_seconds + self._queue_seconds + self._frames / self._true_rate_hz
        self.card.played.append((heard_seconds, self._decode(sound, 0)))
        if self.card.played_right is not None and self._channels > 1:
            self.card.played_right.append(self._decode(sound, 1))
        self._frames += frames
        if self._frames > self._buffer_frames:
            room_seconds = self._start_seconds + (self._frames - self._buffer_frames) / self._true_rate_hz
            self._host.clock.sleep(room_seconds - self._now())
        return frames

    def _broken_pipe(self) -> int:
        if self._host.version == "0.10":
            raise FakeAlsaError(errno.EPIPE, self.card.identifier)
        return -errno.EPIPE

    def _decode(self, sound: bytes, channel_index: int) -> Any:
        block = np.empty(len(sound) // self._frame_bytes, np.float32)
        if (key := (len(block), channel_index)) not in self._decoders:
            self._decoders[key] = Decoder(self._format, self._channels, *key)
        self._decoders[key].decode(sound, block)
        return block
