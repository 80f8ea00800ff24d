"""The kinds of value that a setting can hold: how each is typed, written, turned with a knob and sent as a CC."""

import bisect
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field

from stomptune.appliance.settings.notes import NOTE_NAMES, parse_pitch_class
from stomptune.support.spelling import as_name, did_you_mean, tidy

Value = str | float

_HIGHEST_CONTROLLER_VALUE = 127
_DECIMALS = 4
# A comma before exactly three digits may be a decimal point or a thousands mark, so it is not read.
_NUMBER_AND_UNIT = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+|\d+,\d\d?)(?:e[+-]?\d+)?)\s*([a-z%]*)")
# For each unit, what may follow the number, and what that multiplies it by.
_UNIT_FACTORS: dict[str, dict[str, float]] = {
    "": {},
    "ms": {"ms": 1, "msec": 1, "milliseconds": 1, "s": 1000, "sec": 1000, "seconds": 1000},
    "%": {"%": 1, "percent": 1},
    "Hz": {"hz": 1, "hertz": 1},
    "cents": {"c": 1, "ct": 1, "cent": 1, "cents": 1},
    "s": {"s": 1, "sec": 1, "seconds": 1, "ms": 0.001},
    "st": {"st": 1, "semitone": 1, "semitones": 1},
    "bpm": {"bpm": 1},
    "dB": {"db": 1},
    "dBFS": {"db": 1, "dbfs": 1},
}


def with_plain_minus(text: str) -> str:
    """Word processors and web pages write a minus as a sign or dash of their own."""
    return re.sub("[\u2010-\u2015\u2212]", "-", text)


class Kind(ABC):
    @abstractmethod
    def parse(self, text: str) -> Value | None:
        """The value that the text means, or None if it means none that is allowed."""

    @abstractmethod
    def format(self, value: Value) -> str:
        """The canonical text, which parses to the same value."""

    @abstractmethod
    def describe(self) -> str:
        """What is allowed, to follow the word "Use"."""

    @abstractmethod
    def step(self, value: Value, detents: int) -> Value:
        """The value after a knob is turned; clockwise is positive."""

    @abstractmethod
    def position(self, value: Value) -> float:
        """How far along a knob's travel the value is, from 0 to 1."""

    @abstractmethod
    def from_controller(self, position: int) -> Value:
        """The value for a MIDI controller position of 0 to 127."""

    def hint(self, text: str) -> str:
        """A sentence, with a space before it, on what refused text may have meant; often empty."""
        return ""


@dataclass(frozen=True)
class Number(Kind):
    """Any number between the first and last stop. Knobs and controllers land on the stops."""

    stops: tuple[float, ...]
    unit: str = ""

    def parse(self, text: str) -> float | None:
        match = _NUMBER_AND_UNIT.fullmatch(with_plain_minus(tidy(text)))
        if match is None:
            return None
        digits, unit = match.groups()
        factor = _UNIT_FACTORS[self.unit].get(unit) if unit else 1
        if factor is None:
            return None
        value = round(float(digits.replace(",", ".")) * factor, _DECIMALS) + 0.0  # adding 0 turns -0 into 0
        return value if self.stops[0] <= value <= self.stops[-1] else None

    def format(self, value: Value) -> str:
        return f"{value:.{_DECIMALS}f}".rstrip("0").rstrip(".")

    def describe(self) -> str:
        return f"a number from {self.format(self.stops[0])} to {self.format(self.stops[-1])} {self.unit}".strip()

    def hint(self, text: str) -> str:
        return " Leave out thousands marks, and write decimals with a point." if re.search(r",\d{3}", text) else ""

    def step(self, value: Value, detents: int) -> Value:
        if detents == 0:
            return value
        # From between two stops, the first detent reaches the next stop in that direction.
        if detents > 0:
            index = bisect.bisect_right(self.stops, float(value)) - 1
        else:
            index = bisect.bisect_left(self.stops, float(value))
        return self.stops[clamp_index(index + detents, len(self.stops))]

    def position(self, value: Value) -> float:
        return bisect.bisect_left(self.stops, float(value)) / (len(self.stops) - 1)

    def from_controller(self, position: int) -> float:
        return self.stops[round(position * (len(self.stops) - 1) / _HIGHEST_CONTROLLER_VALUE)]


def stops(lowest: float, *spans: tuple[float, float]) -> tuple[float, ...]:
    """Knob stops upwards from `lowest`. Each span is (the value it runs up to, its step)."""
    values = [float(lowest)]
    for end, step in spans:
        start = values[-1]
        values += [round(start + count * step, _DECIMALS) for count in range(1, round((end - start) / step) + 1)]
    return tuple(values)


@dataclass(frozen=True)
class NumberOrWord(Kind):
    """A number, with a stop below the lowest for each word."""

    number: Number
    words: Mapping[str, str]  # in the knob's order, each with its other spellings as a regular expression

    def parse(self, text: str) -> Value | None:
        typed = with_plain_minus(tidy(text))
        word = next((word for word, others in self.words.items() if re.fullmatch(f"{word}|{others}", typed)), None)
        return word or self.number.parse(text)

    def format(self, value: Value) -> str:
        return value if isinstance(value, str) else self.number.format(value)

    def describe(self) -> str:
        return f"{self.number.describe()}, or {' or '.join(self.words)}"

    def step(self, value: Value, detents: int) -> Value:
        words = list(self.words)
        if isinstance(value, str):
            index = words.index(value) - len(words) + detents  # counted from the lowest number
            if index >= 0:
                return self.number.step(self.number.stops[0], index)
        elif (index := bisect.bisect_left(self.number.stops, value) + detents) >= 0:
            return self.number.step(value, detents)
        return words[max(index, -len(words))]

    def position(self, value: Value) -> float:
        return 0.0 if isinstance(value, str) else self.number.position(value)

    def from_controller(self, position: int) -> Value:
        if position < len(self.words):
            return list(self.words)[position]
        spare = len(self.words) - 1
        return self.number.from_controller(
            (position - spare) * _HIGHEST_CONTROLLER_VALUE // (_HIGHEST_CONTROLLER_VALUE - spare)
        )


@dataclass(frozen=True)
class Choice(Kind):
    """One of a list of names. `aliases` maps other spellings to those names."""

    names: tuple[str, ...]
    aliases: Mapping[str, str] = field(default_factory=dict)
    summary: str = ""  # stands in for a list too long to print

    def parse(self, text: str) -> str | None:
        typed = re.sub(r"_(?=[a-z])", "", as_name(text))  # words may run together, but 1-6 is not 16
        return next((name for spelling, name in self._spellings().items() if spelling.replace("_", "") == typed), None)

    def format(self, value: Value) -> str:
        return str(value)

    def describe(self) -> str:
        *others, last = self.names
        return self.summary or (f"{', '.join(others)} or {last}" if others else last)

    def hint(self, text: str) -> str:
        return did_you_mean(text, {spelling: name for spelling, name in self._spellings().items() if len(spelling) > 2})

    def step(self, value: Value, detents: int) -> str:
        return self.names[clamp_index(self.names.index(value) + detents, len(self.names))]

    def position(self, value: Value) -> float:
        return self.names.index(value) / max(1, len(self.names) - 1)

    def from_controller(self, position: int) -> str:
        return self.names[position * len(self.names) // (_HIGHEST_CONTROLLER_VALUE + 1)]

    def _spellings(self) -> dict[str, str]:
        return {name: name for name in self.names} | dict(self.aliases)


@dataclass(frozen=True)
class Note(Choice):
    """One of the twelve notes, under any of its names. A knob goes round and round."""

    names: tuple[str, ...] = NOTE_NAMES
    summary: str = "a note from A to G with an optional sharp or flat, such as C, F# or Bb"

    def parse(self, text: str) -> str | None:
        pitch_class = parse_pitch_class(tidy(text))
        return None if pitch_class is None else self.names[pitch_class]

    def hint(self, text: str) -> str:
        if re.match(r"h($|[\s_-]|m|dur)", tidy(text)):
            return " Did you mean B? German H is B here, and German B is Bb."
        match = re.fullmatch(r"(.+?)[\s_-]*(m|min|minor|maj|major)", tidy(text))
        note = self.parse(match[1]) if match else None
        if match is None or note is None:
            return ""
        is_major = match[2].startswith("maj") or (match[2] == "m" and text.strip().endswith("M"))
        return f" Did you mean key={note} with scale={'major' if is_major else 'minor'}?"

    def step(self, value: Value, detents: int) -> str:
        return self.names[(self.names.index(value) + detents) % len(self.names)]


SWITCH = Choice(("off", "on"), {"no": "off", "false": "off", "0": "off", "yes": "on", "true": "on", "1": "on"})
LEVEL = NumberOrWord(Number(stops(-60, (-30, 5), (-20, 2), (6, 1)), "dB"), {"off": r"muted?|false|-(inf|∞)\s*(db)?"})


def clamp_index(index: int, count: int) -> int:
    return max(0, min(count - 1, index))
