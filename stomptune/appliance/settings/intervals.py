"""What a harmony voice can be set to, and how people write it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

from stomptune.appliance.settings.kinds import Choice, with_plain_minus
from stomptune.support.spelling import tidy


class Measure(Enum):
    STEPS = auto()  # of the scale: a third is two
    CHORD_TONES = auto()
    SEMITONES = auto()


@dataclass(frozen=True)
class Interval:
    measure: Measure
    count: int  # upwards is positive


_STEP_NAMES = ("unison", "2nd", "3rd", "4th", "5th", "6th", "7th", "8ve")
_STEP_WORDS = ("unison", "second", "third", "fourth", "fifth", "sixth", "seventh", "octave")
_STEPS_BY_SPELLING = {
    **{name: steps for names in (_STEP_NAMES, _STEP_WORDS) for steps, name in enumerate(names)},
    **dict.fromkeys(("8th", "8va", "oct", "1oct", "1octave"), 7),
}
_SIGNS = {"+": 1, "up": 1, "above": 1, "-": -1, "down": -1, "below": -1}
_DIRECTION_AND_SIZE = re.compile(r"(\+|-|up|down|above|below)?\s*(.+?)[\s_-]*(up|down|above|below)?")
_SEMITONES = re.compile(r"(\d{1,2})\s*(?:st|semis?|semitones?)")
_CHORD_TONE = re.compile(r"chord[\s_]*(\d?)")

# In the knob's order: each family from low to high. CCs are spread over it, so it never changes.
INTERVALS: Mapping[str, Interval] = {
    **{f"-{_STEP_NAMES[steps]}": Interval(Measure.STEPS, -steps) for steps in range(7, 0, -1)},
    "unison": Interval(Measure.STEPS, 0),
    **{f"+{_STEP_NAMES[steps]}": Interval(Measure.STEPS, steps) for steps in range(1, 8)},
    **{
        f"{'+' if count > 0 else '-'}chord{abs(count)}": Interval(Measure.CHORD_TONES, count)
        for count in (-2, -1, 1, 2)
    },
    **{f"{count:+}st" if count else "0st": Interval(Measure.SEMITONES, count) for count in range(-12, 13)},
}
_NAMES = {interval: name for name, interval in INTERVALS.items()}


@dataclass(frozen=True)
class IntervalChoice(Choice):
    """`off`, or a name in INTERVALS."""

    names: tuple[str, ...] = ("off", *INTERVALS)
    summary: str = (
        "off, scale steps from -8ve to +8ve (such as +3rd, -6th or unison), semitones from -12st to +12st, "
        "or a tone of the held chord (+chord1, +chord2, -chord1 or -chord2)"
    )

    def parse(self, text: str) -> str | None:
        typed = with_plain_minus(tidy(text))
        if typed in ("off", "none", "no", "false"):
            return "off"
        interval = _read_interval(typed)
        return None if interval is None else _NAMES.get(interval)

    def hint(self, text: str) -> str:
        is_bare_number = re.fullmatch(r"[+-]?\s*\d+", with_plain_minus(tidy(text)))
        return " A number alone could be steps or semitones." if is_bare_number else ""


def _read_interval(typed: str) -> Interval | None:
    match = _DIRECTION_AND_SIZE.fullmatch(typed)
    if match is None:
        return None
    before, size, after = match.groups()
    if before and after and _SIGNS[before] != _SIGNS[after]:
        return None
    sign = _SIGNS[before or after or "+"]
    if (steps := _STEPS_BY_SPELLING.get(size.replace(" ", ""))) is not None:
        return Interval(Measure.STEPS, sign * steps)
    if semitones := _SEMITONES.fullmatch(size):
        return Interval(Measure.SEMITONES, sign * int(semitones[1]))
    if chord_tone := _CHORD_TONE.fullmatch(size):
        return Interval(Measure.CHORD_TONES, sign * int(chord_tone[1] or 1))
    return None
