"""Every key of hardware.toml, and how its text becomes a value."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from stomptune.drivers.audio.sound_card import FORMAT_NAMES, MAX_CHANNELS
from stomptune.drivers.display.interface import CONTROLLERS
from stomptune.drivers.panel.interface import BACKENDS, STEPS_PER_DETENT
from stomptune.support.spelling import as_name, tidy

Parser = Callable[[str], Any]  # raises ValueError with what to use instead

KNOBS = ("knob1", "knob2", "knob3")
SIDES = ("left", "right")
EXTRA_FOOTSWITCHES = ("third", "fourth")
_HIGHEST_LINE = 511  # of a GPIO chip other than a Pi's header
_ADDRESSES = {"0x3c": 0x3C, "0x3d": 0x3D, "3c": 0x3C, "3d": 0x3D, "60": 0x3C, "61": 0x3D}
_PRINTED_ADDRESSES = {"0x78": 0x3C, "0x7a": 0x3D, "120": 0x3C, "122": 0x3D}  # modules are marked with them doubled


def _whole_number(lowest: int, highest: int, around: str = "", allowed: str = "") -> Parser:
    """`around` is a pattern for a word that may stand before or after the digits."""

    def parse(text: str) -> int:
        match = re.fullmatch(rf"(?:{around})?\s*\+?(\d{{1,9}})(?:\.0)?\s*(?:{around})?", tidy(text))
        if match is None or not lowest <= int(match[1]) <= highest:
            raise ValueError(allowed or f"a whole number from {lowest} to {highest}")
        return int(match[1])

    return parse


def _one_of(values: Mapping[str, object], allowed: str = "") -> Parser:
    *others, last = values

    def parse(text: str) -> object:
        if as_name(text) not in values:
            raise ValueError(allowed or f"{', '.join(others)} or {last}")
        return values[as_name(text)]

    return parse


def _or_auto(parse: Parser, automatic: object = None) -> Parser:
    return lambda text: automatic if tidy(text) in ("", "auto") else parse(text)


def _device_name(text: str) -> str:
    name = text.strip().strip("'“”‘’")
    if not name.isprintable():
        raise ValueError("a name on one line")
    return name


pin = _whole_number(0, _HIGHEST_LINE, "gpio|bcm", "a BCM pin number, such as 17")


def pin_or_none(text: str) -> int | None:
    if tidy(text) in ("", "none", "off", "no", "false"):
        return None
    try:
        return int(pin(text))
    except ValueError:
        raise ValueError('a BCM pin number, such as 23, or "none"') from None


_SWITCH = _one_of(
    dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False), "true or false"
)
_KNOB = {
    "a": pin,
    "b": pin,
    "push": pin,
    "reverse": _SWITCH,
    "steps_per_detent": _one_of({str(steps): steps for steps in STEPS_PER_DETENT}),
}

SECTIONS: Mapping[str, Mapping[str, Parser]] = {
    "audio": {
        "card": _or_auto(_device_name),
        "capture": _or_auto(_device_name),
        "playback": _or_auto(_device_name),
        "rate": _or_auto(_whole_number(8000, 192000, "hz")),
        "format": _or_auto(_one_of({name.lower(): name for name in FORMAT_NAMES}, f"auto, {', '.join(FORMAT_NAMES)}")),
        "period": _or_auto(_whole_number(16, 8192, "frames")),
        "periods": _or_auto(_whole_number(2, 32)),
        "input_channel": _or_auto(_whole_number(1, MAX_CHANNELS)),
        "levels": _one_of({"auto": False, "keep": True}),
    },
    "mixer": {},  # its keys are the card's own controls
    "gpio": {"backend": _one_of({name: name for name in BACKENDS}), "chip": _or_auto(_device_name, "")},
    **dict.fromkeys(KNOBS, _KNOB),
    "footswitches": dict.fromkeys(SIDES, pin) | dict.fromkeys(EXTRA_FOOTSWITCHES, pin_or_none),
    "leds": dict.fromkeys(SIDES, pin),
    "display": {
        "controller": _one_of({name: name for name in CONTROLLERS}),
        "bus": _or_auto(_whole_number(0, 255, allowed='"auto" or a number from 0 to 255')),
        "address": _one_of(_ADDRESSES | _PRINTED_ADDRESSES, "0x3C or 0x3D"),
        "upside_down": _SWITCH,
    },
}
