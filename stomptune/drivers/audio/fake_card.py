"""What a fake sound card is like. Unless told otherwise it is ideal: no packets, no waits and one clock."""

import errno
import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from stomptune.drivers.audio.sound_card import Block


class FakeAlsaError(Exception):
    def __init__(self, number: int, device: str) -> None:
        super().__init__(f"{os.strerror(number)} [{device}]")


@dataclass(frozen=True)
class Ticks:
    """The moments at which a bus moves sound. With no interval, it does so all the time."""

    interval_seconds: float
    origin_seconds: float

    def last(self, seconds: float) -> float:
        if not self.interval_seconds:
            return seconds
        count = math.floor((seconds - self.origin_seconds) / self.interval_seconds + 1e-6)
        return self.origin_seconds + count * self.interval_seconds

    def next(self, seconds: float) -> float:
        return self.last(seconds) + self.interval_seconds


@dataclass(frozen=True)
class UsbTiming:
    """The sizes are assumed, not measured."""

    packet_seconds: float = 0.0
    capture_packets: int = 1  # in a transfer; the host hears of sound only when one completes
    playback_packets: int = 1
    has_implicit_feedback: bool = False  # each capture transfer sends off a whole playback one, which then queues
    prepare_seconds: float = 0.0  # before a stopped stream can start
    wake_seconds: tuple[float, float] = (0.0, 0.0)  # from a transfer until the caller runs, least and most
    bus_phase_seconds: float = 0.0
    bus_error_ppm: float = 0.0  # of the host controller's clock


@dataclass
class FakeVolume:
    db: float
    lowest_db: float
    highest_db: float
    step_db: float = 1.0


@dataclass
class FakeControl:
    """One of the mixer's simple controls. None stands for a part that it lacks."""

    name: str
    playback_volume: FakeVolume | None = None
    playback_on: bool | None = None
    capture_volume: FakeVolume | None = None
    capture_on: bool | None = None
    items: tuple[str, ...] = ()
    item: str = ""
    has_direction: bool = True  # with none, the playback parts stand for the whole control


@dataclass
class FakeCard:
    identifier: str = "USB"
    name: str = "USB Audio Interface"
    bus: str = "an ideal USB port"  # as its long name ends
    input_counts: tuple[int, ...] = (2,)  # channel counts on offer, rising; none for a card that cannot record
    output_counts: tuple[int, ...] = (2,)
    formats: tuple[str, ...] = ("S24_3LE",)
    significant_bits: int = 32  # where the format has room for so many
    rates_hz: tuple[int, ...] = (44100, 48000)
    least_period_frames: int = 16
    timing: UsbTiming = UsbTiming()
    playback_sync: str = "ASYNC"  # as its USB descriptors have it
    capture_sync: str = "ASYNC"
    capture_error_ppm: float = 0.0
    playback_error_ppm: float = 0.0
    capture_late_seconds: float = 0.0  # at every start
    lock_seconds: float = 0.0  # from each opening until it records at all
    refused_starts: int = 0  # so many more starts of playback fail
    controls: list[FakeControl] = field(default_factory=list)
    microphone: Callable[[NDArray[np.float64]], NDArray[np.float64]] = np.zeros_like  # sound at the given seconds
    microphone_input: int = 1
    instruments: dict[int, Callable[[NDArray[np.float64]], NDArray[np.float64]]] = field(
        default_factory=dict
    )  # by input
    played: list[tuple[float, Block]] = field(default_factory=list)  # output 1 of each write, and when it is heard
    played_right: list[Block] | None = None  # give a list to keep output 2 as well

    def control(self, name: str, index: int = 0) -> FakeControl:
        found = [control for control in self.controls if control.name == name]
        if index >= len(found):
            raise FakeAlsaError(errno.ENOENT, self.identifier)
        return found[index]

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
