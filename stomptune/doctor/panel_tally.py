"""What the panel test has seen so far, and what that says about the wiring."""

from collections.abc import Iterator
from dataclasses import dataclass

from stomptune.appliance.settings.hardware_keys import KNOBS
from stomptune.drivers.panel.interface import (
    KNOB_SWITCHES,
    STEPS_PER_DETENT,
    EncoderPins,
    PanelRequest,
    Press,
    Switch,
    Turn,
)

ASKED_CLICKS = 4  # the fewest that still count as one when every detent is taken for a quarter
SWITCH_NAMES = {
    Switch.KNOB1: "knob 1 push",
    Switch.KNOB2: "knob 2 push",
    Switch.KNOB3: "knob 3 push",
    Switch.LEFT: "left footswitch",
    Switch.RIGHT: "right footswitch",
    Switch.THIRD: "third footswitch",
    Switch.FOURTH: "fourth footswitch",
}


@dataclass
class KnobTally:
    position: int = 0
    first_turn: int = 0  # the count before it first went back
    went_back: bool = False

    def add(self, detents: int) -> None:
        self.position += detents
        self.went_back = self.went_back or detents * self.first_turn < 0
        if not self.went_back:
            self.first_turn = self.position


class PanelTally:
    def __init__(self, request: PanelRequest) -> None:
        self._request = request
        self.knobs = [KnobTally() for _ in request.encoders]
        self.footswitches = [switch for switch in request.switch_pins if switch not in KNOB_SWITCHES]
        self.down: set[Switch] = set()
        self.pressed: set[Switch] = set()

    def add(self, event: Turn | Press) -> str:
        """Returns the event in words."""
        if isinstance(event, Turn):
            knob = self.knobs[event.knob]
            knob.add(event.detents)
            direction = "clockwise" if event.detents > 0 else "anticlockwise"
            return f"knob {event.knob + 1} {direction}, now at {knob.position:+d}"
        if event.down:
            self.down.add(event.switch)
            self.pressed.add(event.switch)
        else:
            self.down.discard(event.switch)
        return f"{SWITCH_NAMES[event.switch]} {'down' if event.down else 'up'}"

    def faults(self) -> Iterator[str]:
        """The controls that have not been seen to work."""
        for number, (knob, pins) in enumerate(zip(self.knobs, self._request.encoders, strict=True), 1):
            wires = f"check GPIO {pins.a} and {pins.b}, and that its middle pin goes to ground"
            if not knob.first_turn:
                yield f"Never seen: knob {number} turning; {wires}."
            elif not knob.went_back:
                yield f"Never seen: knob {number} turning back; {wires}."
        for switch, pin in self._request.switch_pins.items():
            if switch not in self.pressed:
                yield f"Never seen: {SWITCH_NAMES[switch]}; check that it joins GPIO {pin} to ground."
            elif switch in self.down:
                yield f"Still down: {SWITCH_NAMES[switch]} (GPIO {pin}); it must be momentary and normally open."

    def hints(self) -> Iterator[str]:
        """Only the builder knows what the hand did, so each of these is an "if"."""
        for number, (knob, pins) in enumerate(zip(self.knobs, self._request.encoders, strict=True), 1):
            section, counted = KNOBS[number - 1], abs(knob.first_turn)
            if knob.first_turn < 0:
                yield (
                    f"Knob {number} went anticlockwise first. If you turned it clockwise, "
                    f"set reverse = {str(not pins.reverse).lower()} under [{section}]."
                )
            if counted not in (0, ASKED_CLICKS):
                mend = _mend_count(counted, pins, section)
                yield f"Knob {number} counted {counted}. If you turned it {ASKED_CLICKS} clicks, {mend}."


def _mend_count(counted: int, pins: EncoderPins, section: str) -> str:
    steps = counted * pins.steps_per_detent / ASKED_CLICKS
    if steps in STEPS_PER_DETENT:
        return f"set steps_per_detent = {steps:.0f} under [{section}]"
    return f"look for a loose wire on GPIO {pins.a} or {pins.b}"
