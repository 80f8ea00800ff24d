"""What the pedal needs from a clock."""

from typing import Protocol


class Clock(Protocol):
    """The `time` module, or a stand-in."""

    def monotonic(self) -> float: ...

    def sleep(self, seconds: float, /) -> None: ...
