"""What a device is called, whichever socket it is in."""

import re

from stomptune.support.spelling import tidy

LONGEST_DEVICE_NAME = 64  # ALSA's own limit for a client

_ADDRESS = re.compile(r" \d+:\d+$")
# A device with no name of its own is called after its numbers, as in "USB Device 0x763:0x2027".
_CLIENT_THEN_PORT = re.compile(r"(?<=.):(?!0x)")


def device_name(port: str) -> str:
    """ALSA's ports are "client:port 20:0". The numbers change with the order of plugging; the client does not."""
    client = _CLIENT_THEN_PORT.split(_ADDRESS.sub("", port))[0]
    return " ".join(client.split())[:LONGEST_DEVICE_NAME].strip() or "MIDI device"


def plain_name(device: str) -> str:
    """For comparing, since people type and paste these names too."""
    return " ".join(tidy(device).split())


def is_same_device(one: str, other: str) -> bool:
    return one == other or plain_name(one) == plain_name(other)
