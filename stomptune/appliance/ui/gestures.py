"""Timing on the panel: taps, holds and fast turns."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from stomptune.appliance.settings.kinds import Number
from stomptune.appliance.settings.setting import Setting
from stomptune.drivers.panel.interface import Switch, Turn

LOCK_SECONDS = 1.5

_WIDE_RANGE_STOPS = 50
_GAIN_FROM_DETENTS_PER_SECOND = ((50, 5), (30, 3), (18, 2))


@dataclass(frozen=True)
class Twist:
    knob: int
    detents: int
    accelerated: int  # for wide ranges

    def detents_for(self, setting: Setting) -> int:
        is_wide = isinstance(setting.kind, Number) and len(setting.kind.stops) >= _WIDE_RANGE_STOPS
        return self.accelerated if is_wide else self.detents


class Accelerator:
    def __init__(self) -> None:
        self._last: Turn | None = None

    def twist(self, turn: Turn) -> Twist:
        last, self._last = self._last, turn
        # Turning back after an overshoot is always fine work.
        continues = last is not None and last.knob == turn.knob and last.detents * turn.detents > 0
        seconds = turn.seconds - last.seconds if last and continues else math.inf
        gain = next((gain for rate, gain in _GAIN_FROM_DETENTS_PER_SECOND if abs(turn.detents) >= rate * seconds), 1)
        return Twist(turn.knob, turn.detents, turn.detents * gain)


class HeldSwitches:
    """When each switch went down. A hold that has been acted on is forgotten, so its release does nothing."""

    def __init__(self) -> None:
        self._down_at_seconds: dict[Switch, float] = {}

    def press(self, switch: Switch, seconds: float) -> None:
        self._down_at_seconds[switch] = seconds

    def release(self, switch: Switch, seconds: float) -> float | None:
        """How long it was held, or None if its press is unknown or spent."""
        down_at_seconds = self._down_at_seconds.pop(switch, None)
        return None if down_at_seconds is None else seconds - down_at_seconds

    def is_down(self, switch: Switch) -> bool:
        return switch in self._down_at_seconds

    def held_seconds(self, switch: Switch, now_seconds: float) -> float:
        return now_seconds - self._down_at_seconds.get(switch, now_seconds)

    def forget(self, switches: Iterable[Switch]) -> None:
        for switch in switches:
            self._down_at_seconds.pop(switch, None)
