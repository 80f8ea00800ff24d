"""What the pedal needs from its display. Importing this module loads neither Pillow nor luma."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from PIL.Image import Image

WIDTH, HEIGHT = 128, 64
CONTROLLERS = ("ssd1306", "sh1106", "none")
SHOW_AGAIN_SECONDS = 0.5


class DisplayUnavailable(Exception):
    """The display is absent or stopped answering. Close it, and open it again later."""


@dataclass(frozen=True)
class DisplayRequest:
    controller: str = "ssd1306"
    bus: int | None = None  # None is bus 1 on a Pi, and no display elsewhere: a desktop's bus must not be written to
    address: int = 0x3C
    upside_down: bool = False


class Display(Protocol):
    """`show` and `set_brightness` wait for the bus, and raise DisplayUnavailable."""

    def show(self, image: "Image") -> None:
        """Takes a picture of mode "1" and 128 × 64.

        Repeat even a still one every SHOW_AGAIN_SECONDS: a display that has lost its power comes back only here.
        """

    def set_brightness(self, level: int) -> None:
        """From 0, which is dim but still lit, to 255."""

    def close(self) -> None: ...
