"""What a MIDI message asks of the pedal, beyond held keys."""

from collections.abc import Mapping
from dataclasses import dataclass

from stomptune.appliance.settings.kinds import Value
from stomptune.appliance.settings.setting import Setting
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.drivers.midi.messages import MidiKind, MidiMessage

SETTING_BY_CC: Mapping[int, Setting] = {each.cc: each for each in SETTINGS.values() if each.cc is not None}


@dataclass(frozen=True)
class KeyPressed:
    pass


@dataclass(frozen=True)
class ChoosePreset:
    slot: int


@dataclass(frozen=True)
class ChangeSetting:
    setting: Setting
    value: Value


def listening_channel(settings: Settings) -> int | None:
    """1 to 16, or None for all."""
    channel = settings.text("midi_channel")
    return None if channel == "omni" else int(channel)


def interpret(message: MidiMessage, settings: Settings) -> KeyPressed | ChoosePreset | ChangeSetting | None:
    if listening_channel(settings) not in (None, message.channel):
        return None
    if message.kind is MidiKind.NOTE_ON:
        return KeyPressed()
    if settings["midi_control"] == "off":
        return None
    if message.kind is MidiKind.PROGRAM_CHANGE:
        return ChoosePreset(message.number)
    if message.kind is MidiKind.CONTROL_CHANGE and (setting := SETTING_BY_CC.get(message.number)):
        value = setting.from_cc(message.value)
        return None if value is None else ChangeSetting(setting, value)
    return None
