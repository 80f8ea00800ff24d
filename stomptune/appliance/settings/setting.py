"""What a setting is."""

from dataclasses import dataclass
from enum import Enum, auto

from stomptune.appliance.settings.kinds import Kind, Value
from stomptune.support.errors import UserError
from stomptune.support.spelling import quoted

LONGEST_LABEL = 10  # a 128-pixel line holds 21 characters, and the value needs the rest

# The controllers to which MIDI gives no meaning, then the fine halves of those below 32. Volume, pan, bank select,
# pedals, effect sends and the sound controllers are all outside it: keyboards send those unasked.
USABLE_CCS = frozenset(
    (3, 9, 14, 15, *range(20, 32), 85, 86, 87, 89, 90, *range(102, 120), 35, 41, 46, 47, *range(52, 64))
)


class Recall(Enum):
    """What choosing a preset does to a setting."""

    ALWAYS = auto()  # takes the preset's value, or the default if the preset has none
    IF_SAVED = auto()  # belongs to the song, the singer or the rig, so it stays unless the preset has it
    NEVER = auto()


@dataclass(frozen=True)
class Setting:
    name: str
    kind: Kind
    default: Value
    group: str  # the menu page
    label: str
    help: str
    recall: Recall = Recall.ALWAYS
    kept_by: str = ""  # a switch. While it is on, presets leave this setting alone
    cc: int | None = None  # one of USABLE_CCS. People program their rigs with it, so it never changes
    # For a choice that may grow: equal shares of the CC's travel, with None as room for a new name.
    cc_bands: tuple[str | None, ...] = ()

    def from_cc(self, position: int) -> Value | None:
        """The value for a position of 0 to 127, or None if that position is kept spare."""
        if self.cc_bands:
            return self.cc_bands[position * len(self.cc_bands) // 128]
        return self.kind.from_controller(position)

    def parse(self, text: str) -> Value:
        value = self.kind.parse(text)
        if value is None:
            fault = f"cannot be {quoted(text)}" if text.strip() else "has no value"
            raise UserError(f"{self.name} {fault}.{self.kind.hint(text)} Use {self.kind.describe()}.")
        return value
