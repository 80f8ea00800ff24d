"""The temperature of a Pi's chip, from the kernel's thermal zones."""

import contextlib
from pathlib import Path

# Raspberry Pi's documentation: the firmware slows the cores from 80 °C.
SLOWS_AT_CELSIUS = 80.0
HOT_CELSIUS = 78.0  # early enough to be seen before it is heard

_ZONES = Path("/sys/class/thermal")
_CHIP_ZONE = "cpu-thermal"  # a PC's zones have other names, and other limits


def read_chip_celsius(zones: Path = _ZONES) -> float | None:
    """None if there is no such sensor, or it has no reading now."""
    for zone in zones.glob("thermal_zone*"):
        with contextlib.suppress(OSError, ValueError):
            if (zone / "type").read_text().strip() == _CHIP_ZONE:
                return int((zone / "temp").read_text()) / 1000
    return None
