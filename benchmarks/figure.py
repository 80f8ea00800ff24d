"""One measured value and its target."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    label: str
    value: float
    unit: str
    at_most: float | None = None
    decimals: int = 1

    @property
    def is_met(self) -> bool:
        return self.at_most is None or self.value <= self.at_most

    def __str__(self) -> str:
        line = f"{self.label:<48}{self.value:>10.{self.decimals}f} {self.unit:<4}"
        if self.at_most is None:
            return line.rstrip()
        return f"{line} target: at most {self.at_most:.4g} {self.unit}, {'met' if self.is_met else 'MISSED'}"
