"""What a USB card's descriptors tell about its clocks."""

from pathlib import Path
from typing import Any

from stomptune.drivers.audio.card_traits import CardTraits


def suggests_two_clocks(alsa: Any, recorder: CardTraits, player: CardTraits) -> bool:
    """Only a hint: it takes seconds of playing to know."""
    if recorder.number != player.number:
        return True
    if not recorder.is_usb:
        return False
    streams = getattr(alsa, "describe_usb_streams", _describe_usb_streams)(recorder.number)  # a fake has its own
    plays_by_the_host = "OUT) (ADAPTIVE)" in streams or "OUT) (SYNC)" in streams
    return plays_by_the_host and "IN) (ASYNC)" in streams


def _describe_usb_streams(card_number: int) -> str:
    try:
        return Path(f"/proc/asound/card{card_number}/stream0").read_text(errors="replace")
    except OSError:
        return ""
