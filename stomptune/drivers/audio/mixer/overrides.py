"""The owner's mixer settings. Only the card can say whether one is right."""

import re
from collections.abc import Sequence
from typing import Any

from stomptune.drivers.audio.mixer.controls import Control, Side, control_names, opened_controls
from stomptune.drivers.audio.sound_card import CardUnavailable, MixerSetting
from stomptune.support.errors import UserError
from stomptune.support.spelling import as_name, quoted, tidy

_LEVEL = re.compile(r"([-+]?\d{1,4}(?:[.,]\d+)?)\s*(db|%)?")
_SWITCH_WORDS = dict.fromkeys(("on", "true", "yes"), True) | dict.fromkeys(("off", "false", "no", "mute"), False)
_MOST_NAMED_CONTROLS = 8


def apply_overrides(alsa: Any, card_numbers: list[int], settings: Sequence[MixerSetting], card_name: str) -> list[str]:
    """Returns a fault for each setting that was left out. Of two cards, the recorder is asked first."""
    faults = []
    for setting in settings:
        try:
            if not any(_apply_to_card(alsa, number, setting) for number in card_numbers):
                names = list(dict.fromkeys(name for number in card_numbers for name in control_names(alsa, number)))
                raise UserError(f"{card_name} has no control {quoted(setting.control)}. It has {_some_of(names)}.")
        except (UserError, CardUnavailable) as error:
            faults.append(f"{setting.origin}: {error}")
    return faults


def side_named(setting: MixerSetting, control: Control) -> Side | None:
    """With no direction in its name, a setting is for capture if the control has that."""
    for label, direction in _readings(setting):
        if label == as_name(control.label):
            return next((side for side in control.sides if direction in (None, side.direction)), None)
    return None


def describe(control: Control) -> list[str]:
    """Lines that hardware.toml would accept, each with what else it allows."""
    if items := control.items:
        return [f'"{control.label}" = "{control.item}"  # {", ".join(items)}']
    lines = []
    for side in control.sides:
        name = f"{control.label} {side.direction}" if len(control.sides) > 1 else control.label
        if not (side.has_volume and side.is_on):
            value = "on" if side.is_on else "off"
        else:
            value = f"{side.db:g} dB" if side.range_db else f"{side.percent}%"
        lines.append(f'"{name}" = "{value}"  # {_allowed(side)}')
    return lines


def _readings(setting: MixerSetting) -> list[tuple[str, str | None]]:
    """A control's own name can end in a direction, so the whole is tried first."""
    whole = as_name(setting.control)
    label, _, direction = whole.rpartition("_")
    return [(whole, None), *([(label, direction)] if direction in ("playback", "capture") else [])]


def _apply_to_card(alsa: Any, card_number: int, setting: MixerSetting) -> bool:
    labels = [label for label, _ in _readings(setting)]
    with opened_controls(alsa, card_number, lambda name: labels[0].startswith(as_name(name))) as controls:
        for control in controls:
            if as_name(control.label) in labels and (items := control.items):
                chosen = next((item for item in items if as_name(item) == as_name(setting.value)), None)
                if chosen is None:
                    raise UserError(f"{control.label} cannot be {quoted(setting.value)}. Use {', '.join(items)}.")
                control.choose(chosen)
                return True
            if side := side_named(setting, control):
                if not _set(side, tidy(setting.value).replace("−", "-")):
                    raise UserError(f"{control.label} cannot be {quoted(setting.value)}. Use {_allowed(side)}.")
                return True
    return False


def _set(side: Side, value: str) -> bool:
    if value in _SWITCH_WORDS:
        side.turn(_SWITCH_WORDS[value])
        return True
    if not (side.has_volume and (level := _LEVEL.fullmatch(value))):
        return False
    number, range_db = float(level[1].replace(",", ".")), side.range_db
    if level[2] == "%" and 0 <= number <= 100:
        side.set_percent(round(number))
    elif level[2] != "%" and range_db and range_db[0] <= number <= range_db[1]:
        side.set_db(number)
    else:
        return False
    side.turn(on=True)
    return True


def _allowed(side: Side) -> str:
    if not side.has_volume:
        return "on or off"
    if range_db := side.range_db:
        return f"{max(range_db[0], -128):g} to {range_db[1]:g} dB, or off"
    return "0% to 100%, or off"


def _some_of(names: list[str]) -> str:
    if len(names) > _MOST_NAMED_CONTROLS:
        return f"{', '.join(names[:_MOST_NAMED_CONTROLS])} and more, which the doctor lists"
    return ", ".join(names) or "none"
