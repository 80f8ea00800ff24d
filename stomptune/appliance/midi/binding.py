"""A CC that the owner has given to a setting or an action."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from stomptune.appliance.midi.cc_history import Move
from stomptune.appliance.midi.device_name import is_same_device, plain_name
from stomptune.appliance.settings.groups.show import MOVES
from stomptune.appliance.settings.kinds import Choice, Kind, Number, NumberOrWord, Value
from stomptune.appliance.settings.table import SETTINGS

HIGHEST_CC = 119  # the numbers above are channel mode messages
ACTIONS = {
    action: action.replace("_", " ").capitalize()
    for action in ("next_preset", "previous_preset", "release_keys", *MOVES, "first_note", "find_key", "tap_tempo")
}
MODE = Choice(
    ("knob", "momentary", "toggle"),
    {"pedal": "knob", "expression": "knob", "fader": "knob", "hold": "momentary"},
)


@dataclass(frozen=True)
class Control:
    cc: int
    device: str = ""  # empty for any
    channel: int | None = None  # None follows `midi_channel`

    @property
    def identity(self) -> tuple[int, str, int | None]:
        """The same however the device's name is typed."""
        return self.cc, plain_name(self.device), self.channel

    @property
    def narrowness(self) -> tuple[bool, bool]:
        return bool(self.device), self.channel is not None

    def sent(self, device: str, move: Move, listening_channel: int | None) -> bool:
        return (
            self.cc == move.cc
            and (self.channel or listening_channel) in (None, move.channel)
            and (not self.device or is_same_device(self.device, device))
        )


@dataclass(frozen=True)
class Binding:
    """It holds text, so that one that names a later release's setting or value is kept, and does nothing."""

    control: Control
    target: str  # a setting's name, or one of ACTIONS
    mode: str = "knob"
    start: str = ""  # at a pedal's heel, or with a switch up; empty for the setting's lowest
    end: str = ""  # at the toe, or with a switch down; empty for its highest
    later_fields: Mapping[str, object] = field(default_factory=dict, hash=False)  # what else a later release stored

    @property
    def ends(self) -> tuple[Value, Value] | None:
        """None for an action, and for whatever this release does not know."""
        if self.target not in SETTINGS or self.mode not in MODE.names:
            return None
        kind = SETTINGS[self.target].kind
        start = kind.parse(self.start) if self.start else _values(kind)[0]
        end = kind.parse(self.end) if self.end else _values(kind)[-1]
        return None if start is None or end is None else (start, end)

    def value_after(self, move: Move, current: Value) -> Value | None:
        """None if the move changes nothing."""
        if (ends := self.ends) is None:
            return None
        start, end = ends
        if self.mode == "momentary":
            return end if move.is_down else start
        if self.mode == "toggle":
            return (start if current == end else end) if move.is_stroke else None
        travel = _travel(SETTINGS[self.target].kind, start, end)
        # Equal shares suit a list of names. Among many numbers, the last must still be reached.
        return travel[-1] if move.value == 127 else travel[move.value * len(travel) // 128]


def is_switch(kind: Kind) -> bool:
    return isinstance(kind, Choice) and len(kind.names) == 2


def _values(kind: Kind) -> tuple[Value, ...]:
    if isinstance(kind, NumberOrWord):
        return (*kind.words, *kind.number.stops)
    if isinstance(kind, Number):
        return kind.stops
    assert isinstance(kind, Choice)
    return kind.names


def _travel(kind: Kind, start: Value, end: Value) -> list[Value]:
    """The knob's stops from one end to the other. A typed end may lie between two stops."""
    words = [value for value in _values(kind) if isinstance(value, str)]
    numbers = {value for value in (*_values(kind), start, end) if not isinstance(value, str)}
    values: list[Value] = [*words, *sorted(numbers)]
    first, last = values.index(start), values.index(end)
    return values[first : last + 1] if first <= last else values[last : first + 1][::-1]
