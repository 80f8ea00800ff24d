"""The wiring diagram agrees with the pedal's pin map, the Pi's header and the manual."""

import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from stomptune.drivers.panel.interface import EncoderPins, PanelRequest
from tools.wiring import GROUND, HEADER, header_pin, parts
from tools.wiring_picture import PICTURE, draw

# Listed by GPIO, from 0 to 27, where the source lists by position: a slip in either shows.
POSITIONS = (27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18, 22, 37, 13)


def test_the_stored_picture_is_current():
    assert PICTURE.read_text(encoding="utf-8") == draw(PanelRequest()), "Run python -m tools.wiring_picture"


def test_the_header_is_the_pis():
    assert tuple(header_pin(gpio) for gpio in range(28)) == POSITIONS
    supplies = {name: sorted(pin for pin in HEADER if HEADER[pin] == name) for name in ("3.3 V", "5 V", GROUND)}
    assert supplies == {"3.3 V": [1, 17], "5 V": [2, 4], GROUND: [6, 9, 14, 20, 25, 30, 34, 39]}


def test_every_pin_that_the_pedal_uses_is_wired_once():
    panel = PanelRequest()
    wired = [HEADER[pin] for part in parts(panel) for pin in part.legs.values()]
    assert sorted(wired, key=str) == sorted([*panel.input_pins, *panel.leds, 2, 3, "3.3 V"], key=str)


@pytest.mark.parametrize("panel", [PanelRequest(), PanelRequest(footswitches=(23, 26), leds=(14, 21))])
def test_each_leg_is_drawn_level_with_its_pin_and_on_its_side(panel):
    picture = ElementTree.fromstring(draw(panel))
    middle = int(picture.attrib["width"]) / 2
    texts = [(text.text, int(text.get("x")) < middle, text.get("y")) for text in picture.findall("{*}text")]
    for part in parts(panel):
        for leg, pin in part.legs.items():
            [(on_left, y)] = [place for words, *place in texts if words == str(pin)]
            assert on_left == (pin % 2 == 1)
            assert (leg, on_left, y) in texts, f"{part.name}: {leg}"


@pytest.mark.parametrize(
    ("knob", "complaint"), [(EncoderPins(5, 6, 23), "both sides"), (EncoderPins(5, 6, 27), "cross")]
)
def test_a_map_that_would_be_drawn_misleadingly_is_refused(knob, complaint):
    panel = PanelRequest()
    with pytest.raises(ValueError, match=complaint):
        draw(replace(panel, encoders=(knob, *panel.encoders[1:])))


def test_the_manuals_table_of_pins_agrees():
    page = (Path(__file__).parents[2] / "docs/builder/building.md").read_text(encoding="utf-8")
    listed = {}
    for gpios, pins in re.findall(r"^\| [^|]+ \| ([\d, ]+) \| ([\d, ]+) \|$", page, re.MULTILINE):
        listed |= dict(zip(map(int, pins.split(",")), map(int, gpios.split(",")), strict=True))
    wired = {pin: HEADER[pin] for part in parts(PanelRequest()) for pin in part.legs.values()}
    assert {**listed, 1: "3.3 V"} == wired
