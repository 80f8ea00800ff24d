"""What the pedal needs from its knobs, footswitches and LEDs. Pins are BCM numbers."""

from dataclasses import dataclass
from enum import Enum
from typing import Protocol

BACKENDS = ("gpiod", "rpi.gpio", "none")
STEPS_PER_DETENT = (1, 2, 4)


class PanelUnavailable(Exception):
    """The pins cannot be had, or were lost. The message is one line with the cause and the mend."""


@dataclass(frozen=True)
class EncoderPins:
    a: int
    b: int
    push: int
    reverse: bool = False
    steps_per_detent: int = 4


@dataclass(frozen=True)
class PanelRequest:
    backend: str = "gpiod"
    chip: str = ""  # a label; empty for any Pi's
    encoders: tuple[EncoderPins, ...] = (EncoderPins(5, 6, 13), EncoderPins(17, 22, 4), EncoderPins(9, 10, 11))
    footswitches: tuple[int, ...] = (16, 26)
    leds: tuple[int, ...] = (12, 25)
    extra_footswitches: tuple[int | None, ...] = (None, None)  # the third and fourth; None where not fitted

    @property
    def switch_pins(self) -> dict["Switch", int]:
        knobs = zip(KNOB_SWITCHES, (encoder.push for encoder in self.encoders), strict=False)
        feet = zip((Switch.LEFT, Switch.RIGHT), self.footswitches, strict=False)
        extras = zip((Switch.THIRD, Switch.FOURTH), self.extra_footswitches, strict=False)
        return {switch: pin for switch, pin in (*knobs, *feet, *extras) if pin is not None}

    @property
    def input_pins(self) -> tuple[int, ...]:
        return (*(pin for encoder in self.encoders for pin in (encoder.a, encoder.b)), *self.switch_pins.values())


class Switch(Enum):
    KNOB1 = 0
    KNOB2 = 1
    KNOB3 = 2
    LEFT = 3
    RIGHT = 4
    THIRD = 5
    FOURTH = 6


KNOB_SWITCHES = (Switch.KNOB1, Switch.KNOB2, Switch.KNOB3)


@dataclass(frozen=True)
class Turn:
    knob: int  # 0 to 2, from the left
    detents: int  # clockwise is positive
    seconds: float


@dataclass(frozen=True)
class Press:
    switch: Switch
    down: bool
    seconds: float


class Panel(Protocol):
    """`read_events` and `set_led` raise PanelUnavailable, and may be called from two different threads."""

    def read_events(self, timeout_seconds: float) -> list[Turn | Press]:
        """Debounced events, timed on `time.monotonic`. Returns as soon as there is one, or empty at the timeout."""

    def set_led(self, index: int, on: bool) -> None: ...

    def close(self) -> None: ...
