"""What is wired to which pin of the Pi's 40-pin header. `python -m tools.wiring_picture` draws it."""

from dataclasses import dataclass
from typing import Literal

from stomptune.drivers.panel.interface import PanelRequest

GROUND = "GND"
_Row = tuple[int | str, ...]  # from the end with pin 1; a number is a GPIO's BCM number
_ODD_ROW: _Row = ("3.3 V", 2, 3, 4, GROUND, 17, 27, 22, "3.3 V", 10, 9, 11, GROUND, 0, 5, 6, 13, 19, 26, GROUND)
_EVEN_ROW: _Row = (
    "5 V",
    "5 V",
    GROUND,
    14,
    15,
    18,
    GROUND,
    23,
    24,
    GROUND,
    25,
    8,
    7,
    1,
    GROUND,
    12,
    GROUND,
    16,
    20,
    21,
)
HEADER: dict[int, int | str] = {
    **{2 * index + 1: signal for index, signal in enumerate(_ODD_ROW)},
    **{2 * index + 2: signal for index, signal in enumerate(_EVEN_ROW)},
}
_KNOB_JOBS = ("left: key", "middle: scale", "right: retune speed")
_SIDES = ("Left", "Right")


@dataclass(frozen=True)
class Part:
    kind: Literal["display", "knob", "footswitch", "led"]
    name: str
    note: str
    legs: dict[str, int]  # the header pin of each leg that does not go to ground
    grounded: str


def header_pin(signal: int | str) -> int:
    """The lowest pin that carries a GPIO or a supply."""
    return min(pin for pin, carried in HEADER.items() if carried == signal)


def parts(panel: PanelRequest) -> list[Part]:
    display_legs = {"VCC": header_pin("3.3 V"), "SDA": header_pin(2), "SCL": header_pin(3)}
    found = [Part("display", "OLED", "128 × 64, I²C", display_legs, "GND")]
    for number, (pins, job) in enumerate(zip(panel.encoders, _KNOB_JOBS, strict=True), start=1):
        legs = {"A": header_pin(pins.a), "B": header_pin(pins.b), "push": header_pin(pins.push)}
        found.append(Part("knob", f"Knob {number}", job, legs, "common, push"))
    for side, switch, led in zip(_SIDES, panel.footswitches, panel.leds, strict=True):
        found.append(Part("footswitch", f"{side} footswitch", "", {"one leg": header_pin(switch)}, "other leg"))
        found.append(Part("led", f"{side} LED", "", {"long leg": header_pin(led)}, "short leg"))
    return found
