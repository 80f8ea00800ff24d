"""One measured value and its target."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    label: str
    value: float
    unit: str
    at_most: float | None = None
    decimals: int = 1
    at_least: float | None = None

    @property
    def is_met(self) -> bool:
        is_low_enough = self.at_most is None or self.value <= self.at_most
        return is_low_enough and (self.at_least is None or self.value >= self.at_least)

    def __str__(self) -> str:
        line = f"{self.label:<56}{self.value:>10.{self.decimals}f} {self.unit:<4}"
        limits = {"at least": self.at_least, "at most": self.at_most}
        targets = [f"{words} {limit:.4g} {self.unit}".rstrip() for words, limit in limits.items() if limit is not None]
        if not targets:
            return line.rstrip()
        return f"{line} target: {' and '.join(targets)}, {'met' if self.is_met else 'MISSED'}"
