"""hardware.toml: how this pedal is wired. A line with a mistake falls back to its default, and the rest applies."""

import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from stomptune.appliance.settings.hardware_audio import card_request, mixer_setting
from stomptune.appliance.settings.hardware_keys import EXTRA_FOOTSWITCHES, KNOBS, SECTIONS, SIDES, pin, pin_or_none
from stomptune.drivers.audio.sound_card import CardRequest, MixerSetting
from stomptune.drivers.display.interface import DisplayRequest
from stomptune.drivers.panel.interface import EncoderPins, PanelRequest
from stomptune.support.errors import UserError
from stomptune.support.paths import chosen_config, usual_configs
from stomptune.support.spelling import did_you_mean, quoted
from stomptune.support.typed_toml import Entry, Mistake, read_entries

TEMPLATE_PATH = Path(__file__).with_name("hardware.toml")
_MOST_LINES = 500  # the template has about 50
_HIGHEST_HEADER_PIN = 27
_DISPLAY_PINS = (2, 3)  # I²C bus 1
_SPARE_PINS = (23, 24, 27)  # neither the default panel's, nor those of I²C, I²S, SPI or the UART
_PIN_KEYS = [
    (section, key) for section, keys in SECTIONS.items() for key, parse in keys.items() if parse in (pin, pin_or_none)
]

Key = tuple[str, str]  # section and name


@dataclass(frozen=True)
class HardwareConfig:
    card: CardRequest = field(default_factory=CardRequest)
    panel: PanelRequest = field(default_factory=PanelRequest)
    display: DisplayRequest = field(default_factory=DisplayRequest)
    faults: tuple[str, ...] = ()
    path: Path | None = field(default=None, compare=False)  # None if there is no file

    @property
    def brief_faults(self) -> tuple[str, ...]:
        """Without the file's folder, to fit the display."""
        path = self.path
        return tuple(fault.replace(str(path), path.name, 1) for fault in self.faults) if path else self.faults


def load_hardware_config(path: Path | None = None) -> HardwareConfig:
    """Never raises. Only a file that was asked for by name has to exist."""
    path = path or chosen_config() or next(filter(os.path.lexists, usual_configs()), None)
    if path is None:
        misnamed = [usual for usual in usual_configs() if os.path.lexists(f"{usual}.txt")]  # as Notepad saves it
        return HardwareConfig(faults=tuple(f"Rename {usual}.txt to {usual.name}." for usual in misnamed))
    try:
        entries, mistakes = read_entries(path, _MOST_LINES)
    except UserError as error:
        return HardwareConfig(faults=(str(error),), path=path)
    values, lines = _default_values(), {}
    mixer: list[MixerSetting] = []
    for entry in entries:
        is_for_mixer = entry.section.partition(".")[0] == "mixer"  # a control's name can hold a dot
        if entry.section and entry.section not in SECTIONS and not is_for_mixer:
            mistakes.append(Mistake(entry.heading_line or entry.line, _unknown_section(entry.section)))
            continue
        try:
            if is_for_mixer:
                mixer.append(mixer_setting(entry, _origin(path, entry.line), mixer))
                continue
            key = _key(entry)
            values[key[0]][key[1]] = _value(key, entry)
            lines[key] = entry.line
        except UserError as error:
            mistakes.append(Mistake(entry.line, str(error)))
    mistakes += _undo_impossible_pins(values, lines)
    audio_entries = (entry for entry in entries if entry.section == "audio" and entry.names[-1] in SECTIONS["audio"])
    origins = {entry.names[-1]: _origin(path, entry.line) for entry in audio_entries}
    return HardwareConfig(
        card_request(values["audio"], origins, mixer),
        PanelRequest(
            **values["gpio"],
            encoders=tuple(EncoderPins(**values[knob]) for knob in KNOBS),
            footswitches=tuple(values["footswitches"][name] for name in SIDES),
            extra_footswitches=tuple(values["footswitches"][name] for name in EXTRA_FOOTSWITCHES),
            leds=tuple(values["leds"].values()),
        ),
        DisplayRequest(**values["display"]),
        tuple(mistake.described(path) for mistake in sorted(set(mistakes))),
        path,
    )


def _origin(path: Path, line: int) -> str:
    return f"{path.name}, line {line}"


def _default_values() -> dict[str, dict[str, Any]]:
    panel = PanelRequest()
    return {
        "audio": dict.fromkeys(SECTIONS["audio"]),
        "gpio": {"backend": panel.backend, "chip": panel.chip},
        **{knob: asdict(pins) for knob, pins in zip(KNOBS, panel.encoders, strict=True)},
        "footswitches": dict(zip(SECTIONS["footswitches"], panel.footswitches + panel.extra_footswitches, strict=True)),
        "leds": dict(zip(SIDES, panel.leds, strict=True)),
        "display": asdict(DisplayRequest()),
    }


def _unknown_section(section: str) -> str:
    mend = did_you_mean(section, {known: f"[{known}]" for known in SECTIONS}) or f" Use {', '.join(SECTIONS)}."
    return f"There is no section {quoted(section)}.{mend}"


def _key(entry: Entry) -> Key:
    section, name = entry.section, entry.names[-1]
    if name in SECTIONS.get(section, ()):
        return section, name
    if homes := [f"[{home}]" for home, keys in SECTIONS.items() if name in keys]:
        raise UserError(f"Move {name} under {' or '.join(homes)}.")
    known = SECTIONS.get(section) or [key for keys in SECTIONS.values() for key in keys]
    mend = did_you_mean(name, {key: key for key in known}) or " Remove this line."
    raise UserError(f"There is no key {quoted(name)}.{mend}")


def _value(key: Key, entry: Entry) -> object:
    section, name = key
    try:
        return SECTIONS[section][name](entry.text)
    except ValueError as allowed:
        raise UserError(f"{name} cannot be {quoted(entry.text)}. Use {allowed}.") from None


def _undo_impossible_pins(values: dict[str, dict[str, Any]], lines: dict[Key, int]) -> list[Mistake]:
    """A pin put back to its default can clash in turn, so this repeats until none does."""
    defaults, mistakes = _default_values(), []
    while values["gpio"]["backend"] != "none":
        moved = [(section, name) for section, name in _PIN_KEYS if values[section][name] != defaults[section][name]]
        moved.sort(key=lambda key: lines[key], reverse=True)
        found = next(((key, mend) for key in moved if (mend := _pin_mistake(key, values))), None)
        if found is None:
            break
        (section, name), mend = found
        mistakes.append(Mistake(lines[section, name], mend))
        values[section][name] = defaults[section][name]
    return mistakes


def _pin_mistake(key: Key, values: dict[str, dict[str, Any]]) -> str | None:
    number, display = values[key[0]][key[1]], values["display"]
    for section, name in _PIN_KEYS:
        if (section, name) != key and values[section][name] == number:
            return f"Pin {number} is also [{section}] {name}. {_choose_free_pin(values)}"
    if not values["gpio"]["chip"]:
        if number > _HIGHEST_HEADER_PIN:
            return f"There is no pin {number}. Use its BCM number, 0 to {_HIGHEST_HEADER_PIN}."
        if number in _DISPLAY_PINS and display["controller"] != "none" and display["bus"] in (None, 1):
            return f"Pin {number} is the display's. {_choose_free_pin(values)}"
    return None


def _choose_free_pin(values: dict[str, dict[str, Any]]) -> str:
    used = {values[section][name] for section, name in _PIN_KEYS}
    free = [] if values["gpio"]["chip"] else [number for number in _SPARE_PINS if number not in used]
    return f"Choose a free pin, such as {free[0]}." if free else "Choose a free pin."
