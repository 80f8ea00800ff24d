"""What a MIDI message asks of the pedal, beyond held keys."""

from collections.abc import Mapping
from dataclasses import dataclass

from stomptune.appliance.settings.kinds import Value
from stomptune.appliance.settings.setting import Setting
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings

_NOTE_OFF, _NOTE_ON, _CONTROL_CHANGE, _PROGRAM_CHANGE, _PITCH_BEND = 0x80, 0x90, 0xB0, 0xC0, 0xE0
_MESSAGE_BYTES = {_NOTE_OFF: 3, _NOTE_ON: 3, _CONTROL_CHANGE: 3, _PROGRAM_CHANGE: 2, _PITCH_BEND: 3}
_SYSTEM_RESET = b"\xff"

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


def matters(message: bytes) -> bool:
    """False for clock, active sensing, SysEx, aftertouch and anything malformed. Those can come in floods."""
    if len(message) < 2:
        return message == _SYSTEM_RESET
    return _MESSAGE_BYTES.get(message[0] & 0xF0) == len(message) and max(message[1:]) < 0x80


def interpret(message: bytes, settings: Settings) -> KeyPressed | ChoosePreset | ChangeSetting | None:
    """The meaning of a message that `matters`."""
    kind, channel = message[0] & 0xF0, (message[0] & 0x0F) + 1
    if listening_channel(settings) not in (None, channel):
        return None
    if kind == _NOTE_ON and message[2] > 0:
        return KeyPressed()
    if settings["midi_control"] == "off":
        return None
    if kind == _PROGRAM_CHANGE:
        return ChoosePreset(message[1])
    if kind == _CONTROL_CHANGE and (setting := SETTING_BY_CC.get(message[1])):
        value = setting.from_cc(message[2])
        return None if value is None else ChangeSetting(setting, value)
    return None
