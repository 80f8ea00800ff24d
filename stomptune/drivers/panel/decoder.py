"""Turns the edges of bouncing contacts into turns and presses. It knows no device and no clock."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from stomptune.drivers.panel.interface import EncoderPins, PanelRequest, Press, Switch, Turn

SETTLE_SECONDS = 0.002  # anything shorter is interference
LOCKOUT_SECONDS = 0.030  # outlasts the bounce of a heavy footswitch

# A state is the levels of A and B. Contacts pull to ground, and A closes first when turned clockwise.
_OPEN, _A_CLOSED, _BOTH_CLOSED, _B_CLOSED = (True, True), (False, True), (False, False), (True, False)
_STEPS = {
    (_OPEN, _A_CLOSED): +1,
    (_A_CLOSED, _BOTH_CLOSED): +1,
    (_BOTH_CLOSED, _B_CLOSED): +1,
    (_B_CLOSED, _OPEN): +1,
    (_A_CLOSED, _OPEN): -1,
    (_BOTH_CLOSED, _A_CLOSED): -1,
    (_B_CLOSED, _BOTH_CLOSED): -1,
    (_OPEN, _B_CLOSED): -1,
}
_RESTING_STATES = {4: {_OPEN}, 2: {_OPEN, _BOTH_CLOSED}}  # by steps per detent


class Reading(NamedTuple):
    """The levels of the pins that changed at one moment. True is high, which is an open contact."""

    levels: Mapping[int, bool]
    seconds: float


class _Encoder:
    """Bounce steps forth and back, so it cancels out. Counting from rest to rest keeps a lost edge from adding up."""

    def __init__(self, knob: int, pins: EncoderPins, levels: Mapping[int, bool]) -> None:
        self._knob = knob
        self._pins = pins
        self._state = (levels[pins.a], levels[pins.b])
        self._steps = 0
        self._direction = 0
        self._changed_seconds = 0.0
        self.due_seconds = math.inf

    def follow(self, levels: Mapping[int, bool], seconds: float) -> None:
        state = (levels[self._pins.a], levels[self._pins.b])
        if state == self._state:
            return
        if self._steps:
            self._direction = 1 if self._steps > 0 else -1
        # If both contacts changed, a state went unseen: the knob most likely kept its direction.
        self._steps += _STEPS.get((self._state, state), 2 * self._direction)
        self._state, self._changed_seconds = state, seconds
        if self._pins.steps_per_detent == 1:  # each bounce would count as a detent, so wait for the last
            self.due_seconds = seconds + SETTLE_SECONDS
        elif state in _RESTING_STATES[self._pins.steps_per_detent]:
            self.due_seconds = seconds

    def settle(self) -> Turn | None:
        detents = round(self._steps / self._pins.steps_per_detent)
        self._steps, self.due_seconds = 0, math.inf
        if not detents:
            return None
        self._direction = 1 if detents > 0 else -1
        return Turn(self._knob, -detents if self._pins.reverse else detents, self._changed_seconds)


class _Button:
    """Answers as soon as a level has settled, then ignores the rest of the bounce."""

    def __init__(self, switch: Switch, pin: int, levels: Mapping[int, bool]) -> None:
        self._switch = switch
        self._pin = pin
        self._down = not levels[pin]
        self._held_from_start = self._down
        self._locked_until_seconds = -math.inf
        self.due_seconds = math.inf

    def follow(self, levels: Mapping[int, bool], seconds: float) -> None:
        if self._down == (not levels[self._pin]):
            self.due_seconds = math.inf
        elif self.due_seconds == math.inf:
            self.due_seconds = max(seconds + SETTLE_SECONDS, self._locked_until_seconds)

    def settle(self) -> Press | None:
        seconds, self.due_seconds = self.due_seconds, math.inf
        self._down = not self._down
        self._locked_until_seconds = seconds + LOCKOUT_SECONDS
        if self._held_from_start:  # a release with no press would step the preset
            self._held_from_start = False
            return None
        return Press(self._switch, self._down, seconds)


class PanelDecoder:
    def __init__(self, request: PanelRequest, levels: Mapping[int, bool]) -> None:
        self._levels = dict(levels)
        self._parts: list[_Encoder | _Button] = [
            *(_Encoder(knob, pins, levels) for knob, pins in enumerate(request.encoders)),
            *(_Button(switch, pin, levels) for switch, pin in request.switch_pins.items()),
        ]

    @property
    def due_seconds(self) -> float:
        """When an event comes if no pin changes."""
        return min((part.due_seconds for part in self._parts), default=math.inf)

    def decode(self, readings: Iterable[Reading], now_seconds: float) -> list[Turn | Press]:
        """`readings` are in order, and hold every change up to `now_seconds`."""
        events = []
        for levels, seconds in readings:
            events += self._settle(seconds)
            self._levels.update(levels)
            for part in self._parts:
                part.follow(self._levels, seconds)
        return events + self._settle(now_seconds)

    def _settle(self, seconds: float) -> list[Turn | Press]:
        events = [event for part in self._parts if part.due_seconds <= seconds and (event := part.settle())]
        return sorted(events, key=lambda event: event.seconds)
