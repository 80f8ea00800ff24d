"""What a card's names tell about it. A USB card's long name ends as in "at usb-3f980000.usb-1.2, full speed"."""

import re
from dataclasses import dataclass

_FULL_SPEED_PACKET_SECONDS, _HIGH_SPEED_PACKET_SECONDS = 0.001, 0.000125
_MICROPHONE_INPUTS = {"Scarlett Solo 4th Gen": 2}
_DWC2_ADDRESS = "980000.usb"  # after 20, 3f or fe, by the board


@dataclass(frozen=True)
class CardTraits:
    number: int  # -1 for a plugin with no card behind it
    name: str
    long_name: str = ""

    @property
    def is_usb(self) -> bool:
        return " at usb-" in self.long_name

    @property
    def packet_seconds(self) -> float:
        """The long name is cut at 80 characters, so a speed that is not told counts as the slower."""
        if not self.is_usb:
            return 0.0
        is_fast = re.search(r" at usb-\S+, [hs]", self.long_name)
        return _HIGH_SPEED_PACKET_SECONDS if is_fast else _FULL_SPEED_PACKET_SECONDS

    @property
    def least_start_seconds(self) -> float:
        """Playback begins with the next packet."""
        is_told = re.search(r" at usb-\S+, \w", self.long_name)
        return self.packet_seconds if is_told else min(self.packet_seconds, _HIGH_SPEED_PACKET_SECONDS)

    @property
    def usb_controller(self) -> str | None:
        found = re.search(r" at usb-(\S+)-[\d.]+", self.long_name)
        return found[1] if found else None

    @property
    def microphone_input(self) -> int:
        return _MICROPHONE_INPUTS.get(self.name, 1)

    def crackles(self, format_name: str, channels: int, rate_hz: int) -> bool:
        """The dwc2 controller of a Pi 3 or Zero 2 W breaks packets that are not whole 4-byte words."""
        is_misaligned = format_name == "S24_3LE" and channels % 4 != 0 and rate_hz % 48000 != 0
        return is_misaligned and _DWC2_ADDRESS in (self.usb_controller or "")
