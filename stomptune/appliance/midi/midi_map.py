"""The fixed CC map, and the settings that shut it out."""

from collections.abc import Mapping

from stomptune.appliance.settings.setting import Setting
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings

SETTING_BY_CC: Mapping[int, Setting] = {each.cc: each for each in SETTINGS.values() if each.cc is not None}


def listening_channel(settings: Settings) -> int | None:
    """1 to 16, or None for all."""
    channel = settings.text("midi_channel")
    return None if channel == "omni" else int(channel)


def is_listened_to(channel: int, settings: Settings) -> bool:
    return listening_channel(settings) in (None, channel)


def may_control(channel: int, settings: Settings) -> bool:
    """Whether Program Change and the fixed map count."""
    return is_listened_to(channel, settings) and settings["midi_control"] == "on"
