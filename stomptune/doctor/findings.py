"""What a check found, and how it is printed."""

import enum
from dataclasses import dataclass


class Verdict(enum.Enum):
    OK = "ok"
    SKIP = "skip"  # switched off, or it could not be looked at
    WARN = "WARN"  # the pedal would make sound, but lack something
    FAIL = "FAIL"  # the pedal would make no sound


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    text: str  # for a fault, the cause and the mend

    def line(self, part: str) -> str:
        return f"{self.verdict.value:<5} {part:<14} {printable(self.text)}"


def printable(text: str) -> str:
    """One line that is safe on a terminal. Devices and processes choose their own names."""
    return "".join(character if character.isprintable() else " " for character in text)
