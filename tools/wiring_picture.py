"""Draws the default wiring. Run `python -m tools.wiring_picture` after a change to the pin map."""

from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

from stomptune.drivers.panel.interface import PanelRequest
from tools.wiring import GROUND, HEADER, Part, parts

PICTURE = Path(__file__).resolve().parent.parent / "docs/pictures/wiring.svg"

_WIDTH, _HEIGHT = 1060, 880
_FIRST_ROW_Y, _ROW_HEIGHT = 110, 34
# Distances from the middle of the header. Odd pins and their parts are on the left.
_PIN, _LABEL, _RESISTOR, _BOX_NEAR, _BOX_FAR, _GROUND = 19, 46, 160, 205, 415, 465
_INK, _FAINT = "#1c1c1c", "#767676"
_PART_COLOURS = {"display": "#7b3fa0", "knob": "#0b62b0", "footswitch": "#1b7a3d", "led": "#a85400"}
_SUPPLY_COLOURS: dict[int | str, str] = {GROUND: _INK, "5 V": "#c62828"}
_NOTES = (
    "Join every ground sign to a black GND pin; any of them will do. Connect nothing to 5 V.",
    "Each encoder has two legs to ground: the common one, between A and B, and one of the push switch's two.",
    "Numbers on the header are pin positions. hardware.toml takes the GPIO numbers beside them.",
)


def draw(panel: PanelRequest) -> str:
    """The diagram as SVG. Wires are straight, so each part needs a stretch of one side of the header to itself."""
    wired = parts(panel)
    _check_room(wired)
    colours = {pin: _PART_COLOURS[part.kind] for part in wired for pin in part.legs.values()}
    middle = _WIDTH // 2
    shapes = [
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="white"/>',
        _text(middle, 28, "The Pi's header from above, with the SD card's end at the top", size=18),
        _text(middle, 54, "Pin 1 has a square pad under the board. Even pins run along the board's edge.", _FAINT),
        _box(middle - 38, _y(1) - 22, 76, _y(40) - _y(1) + 44, _FAINT, fill="#eeeeee"),
        *(shape for part in wired for shape in _part(part)),
        *(shape for pin in sorted(HEADER) for shape in _pin(pin, colours.get(pin))),
        *(_text(middle, _y(40) + 52 + 22 * index, note) for index, note in enumerate(_NOTES)),
    ]
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" width="{_WIDTH}" '
        f'height="{_HEIGHT}" font-family="Helvetica, Arial, sans-serif">'
    )
    return "\n".join([opening, *shapes, "</svg>\n"])


def _check_room(wired: list[Part]) -> None:
    for part in wired:
        if len({pin % 2 for pin in part.legs.values()}) > 1:
            raise ValueError(f"{part.name} has pins on both sides of the header, which this layout cannot draw.")
    for first, second in combinations(wired, 2):
        if set(_stretch(first)) & set(_stretch(second)):
            raise ValueError(f"The wires of {first.name} and {second.name} cross, which this layout cannot draw.")


def _stretch(part: Part) -> range:
    return range(min(part.legs.values()), max(part.legs.values()) + 1, 2)


def _pin(pin: int, wire_colour: str | None) -> Iterator[str]:
    signal, x, y = HEADER[pin], _x(pin, _PIN), _y(pin)
    colour = wire_colour or _SUPPLY_COLOURS.get(signal)
    yield _box(x - 13, y - 13, 26, 26, colour or _FAINT, fill=colour or "white", radius=2 if pin == 1 else 13)
    yield _text(x, y, str(pin), "white" if colour else _FAINT, size=13)
    label = f"GPIO{signal}" if isinstance(signal, int) else signal
    yield _text(_x(pin, _LABEL), y - (10 if wire_colour else 0), label, colour or _FAINT, _outwards(pin), size=13)


def _part(part: Part) -> Iterator[str]:
    colour, first, last = _PART_COLOURS[part.kind], _stretch(part)[0], _stretch(part)[-1]
    top, bottom = _y(first) - 14, _y(last) + 14
    middle = (top + bottom) // 2
    yield _box(min(_x(first, _BOX_NEAR), _x(first, _BOX_FAR)), top, _BOX_FAR - _BOX_NEAR, bottom - top, colour)
    inwards = _outwards(first + 1)
    yield _text(_x(first, _BOX_FAR - 10), middle - (9 if part.note else 0), part.name, colour, inwards, size=16)
    if part.note:
        yield _text(_x(first, _BOX_FAR - 10), middle + 11, part.note, _FAINT, inwards, size=13)
    for leg, pin in part.legs.items():
        yield _line(f"M{_x(pin, _PIN)} {_y(pin)}H{_x(pin, _BOX_NEAR)}", colour)
        yield _text(_x(pin, _BOX_NEAR + 8), _y(pin), leg, anchor=_outwards(pin), size=13)
        if part.kind == "led":
            yield _box(_x(pin, _RESISTOR) - 26, _y(pin) - 10, 52, 20, colour, radius=0)
            yield _text(_x(pin, _RESISTOR), _y(pin), "330 Ω", size=13)
    x = _x(first, _GROUND)
    yield _line(f"M{_x(first, _BOX_FAR)} {middle}H{x}v10m-11 0h22m-18 5h14m-10 5h6", _INK)
    yield _text(_x(first, _BOX_FAR + 6), middle - 10, part.grounded, anchor=_outwards(first), size=13)


def _x(pin: int, distance: int) -> int:
    return _WIDTH // 2 + (-distance if pin % 2 else distance)


def _y(pin: int) -> int:
    return _FIRST_ROW_Y + (pin - 1) // 2 * _ROW_HEIGHT


def _outwards(pin: int) -> str:
    """The anchor of text that runs away from the header on this pin's side."""
    return "end" if pin % 2 else "start"


def _text(x: int, middle_y: int, words: str, colour: str = _INK, anchor: str = "middle", size: int = 14) -> str:
    baseline = middle_y + round(size * 0.35)
    return f'<text x="{x}" y="{baseline}" font-size="{size}" text-anchor="{anchor}" fill="{colour}">{words}</text>'


def _box(x: int, y: int, width: int, height: int, colour: str, fill: str = "white", radius: int = 6) -> str:
    place = f'x="{x}" y="{y}" width="{width}" height="{height}"'
    return f'<rect {place} rx="{radius}" fill="{fill}" stroke="{colour}" stroke-width="1.5"/>'


def _line(path: str, colour: str) -> str:
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="2"/>'


def main() -> None:
    PICTURE.write_text(draw(PanelRequest()), encoding="utf-8")
    print(f"Wrote {PICTURE}")


if __name__ == "__main__":
    main()
