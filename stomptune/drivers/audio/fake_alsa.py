"""A stand-in for the `alsaaudio` module, on a clock of its own, so that the real card code runs with no card.

Like the real thing it settles silently for other parameters, overruns and underruns when the caller is late,
and fails once the card is pulled out.
"""

import errno
import os
import random
from collections.abc import MutableSequence
from typing import Any

from stomptune.drivers.audio import fake_mixer, fake_pcm
from stomptune.drivers.audio.fake_card import FakeAlsaError, FakeCard

__all__ = ["FakeAlsa", "FakeCard"]


class FakeAlsa:
    """Plug and unplug cards by changing `plugged`. Time passes only in `sleep` and in calls that would block."""

    ALSAAudioError = FakeAlsaError
    PCM_PLAYBACK, PCM_CAPTURE = fake_mixer.PLAYBACK, fake_mixer.CAPTURE
    PCM_STATE_XRUN = fake_pcm.XRUN
    PCM_FORMAT_S16_LE, PCM_FORMAT_S24_3LE, PCM_FORMAT_S24_LE = "S16_LE", "S24_3LE", "S24_LE"
    PCM_FORMAT_S32_LE, PCM_FORMAT_FLOAT_LE = "S32_LE", "FLOAT_LE"
    VOLUME_UNITS_PERCENTAGE, VOLUME_UNITS_DB = fake_mixer.PERCENT, fake_mixer.DB

    def __init__(self, *cards: FakeCard, version: str = "0.11", seed: int = 0) -> None:
        self._seconds = 0.0
        self._host = fake_pcm.Host(self, version, random.Random(seed), list(cards))
        self.plugged, self.open_pcms = self._host.plugged, self._host.open_pcms
        self.stall_seconds = self._host.stall_seconds  # strikes inside the next write or read

    def monotonic(self) -> float:
        return self._seconds

    def sleep(self, seconds: float) -> None:
        if seconds > 0:
            self._seconds += seconds

    def cards(self) -> list[str]:
        return [card.identifier for card in self.plugged]

    def card_indexes(self) -> list[int]:
        return list(range(len(self.plugged)))

    def card_name(self, number: int) -> tuple[str, str]:
        card = self._card(number)
        return card.name, f"{card.name} at {card.bus}"

    def pcms(self) -> list[str]:
        return ["null", "default"]

    def mixers(self, *, cardindex: int) -> list[str]:
        return [control.name for control in self._card(cardindex).controls]

    def Mixer(self, *, control: str, id: int, cardindex: int) -> fake_mixer.FakeMixer:
        return fake_mixer.FakeMixer(self._card(cardindex).control(control, id))

    def PCM(self, *, type: int, device: str, **wanted: Any) -> fake_pcm.FakePcm:
        hardware = device.removeprefix("plug")
        card = next((card for card in self.plugged if hardware == f"hw:CARD={card.identifier},DEV=0"), None)
        if card is None or not (card.input_counts if type == self.PCM_CAPTURE else card.output_counts):
            raise FakeAlsaError(errno.ENOENT, device)
        if any(pcm.card is card and pcm.direction == type for pcm in self.open_pcms):
            raise FakeAlsaError(errno.EBUSY, device)
        kind = fake_pcm.FakeCapture if type == self.PCM_CAPTURE else fake_pcm.FakePlayback
        self.open_pcms.append(kind(self._host, card, wanted, converts=hardware != device))
        return self.open_pcms[-1]

    def ioctl(self, descriptor: int, request: int, answer: MutableSequence[int]) -> None:
        """Stands in for the kernel, which is asked for a PCM's delay and nothing else."""
        for pcm in self.open_pcms:
            if id(pcm) == descriptor:
                if pcm.state() == self.PCM_STATE_XRUN:
                    raise OSError(errno.EPIPE, os.strerror(errno.EPIPE))
                answer[0] = pcm.delay_frames()

    def describe_usb_streams(self, number: int) -> str:
        """Stands in for the kernel's `stream0` file."""
        card = self._card(number)
        return f"Endpoint: 0x02 (2 OUT) ({card.playback_sync})\nEndpoint: 0x84 (4 IN) ({card.capture_sync})\n"

    def _card(self, number: int) -> FakeCard:
        if not 0 <= number < len(self.plugged):
            raise FakeAlsaError(errno.ENODEV, f"hw:{number}")
        return self.plugged[number]
