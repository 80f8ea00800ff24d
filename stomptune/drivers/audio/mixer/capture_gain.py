"""The mixer control that stands in for an input's gain knob."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from stomptune.drivers.audio.mixer.controls import Control, opened_controls
from stomptune.drivers.audio.mixer.overrides import side_named
from stomptune.drivers.audio.sound_card import MixerSetting

_GAIN = re.compile(r"\b(mic|microphone|headset|capture|line|input|gain)\b", re.IGNORECASE)
_LOWEST_USEFUL_DB = -60.0


@dataclass(frozen=True)
class CaptureGain:
    control: str
    db: float
    lowest_db: float
    highest_db: float
    is_set: bool = False  # by the owner's configuration, so not the menu's to change

    def limited(self, db: float) -> float:
        return min(max(db, self.lowest_db), self.highest_db)


def find_capture_gain(
    alsa: Any, card_number: int, input_channel: int, overrides: Sequence[MixerSetting]
) -> CaptureGain | None:
    """Raises CardUnavailable."""

    def is_for_input(name: str) -> bool:
        return bool(_GAIN.search(name)) and all(int(number) == input_channel for number in re.findall(r"\b\d+\b", name))

    with opened_controls(alsa, card_number, is_for_input) as controls:
        for control in sorted(controls, key=_is_not_a_microphone):
            if range_db := control.capture.range_db:
                lowest_db = max(range_db[0], _LOWEST_USEFUL_DB)
                is_set = any(side_named(setting, control) is control.capture for setting in overrides)
                return CaptureGain(control.label, max(control.capture.db, lowest_db), lowest_db, range_db[1], is_set)
    return None


def set_capture_gain(alsa: Any, card_number: int, label: str, db: float) -> None:
    """Raises CardUnavailable."""
    with opened_controls(alsa, card_number, label.startswith) as controls:
        for control in controls:
            if control.label == label:
                control.capture.set_db(db)


def _is_not_a_microphone(control: Control) -> bool:
    return "mic" not in control.name.lower()
