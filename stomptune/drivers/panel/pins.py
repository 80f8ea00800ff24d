"""What the panel needs from a GPIO back end."""

from typing import Protocol

from stomptune.drivers.panel.decoder import Reading


class Pins(Protocol):
    """Inputs with pull-ups, and outputs that start low. Any call may raise OSError."""

    def levels(self) -> dict[int, bool]: ...

    def changes(self, timeout_seconds: float) -> list[Reading]:
        """Waits for a change for at most that long. It may come back early with none."""

    def write(self, pin: int, high: bool) -> None: ...

    def close(self) -> None: ...
