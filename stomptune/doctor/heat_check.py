"""Whether the board is near the temperature at which it slows down."""

from collections.abc import Callable, Iterator

from stomptune.doctor.findings import Finding, Verdict
from stomptune.drivers.system.thermal import HOT_CELSIUS, SLOWS_AT_CELSIUS, read_chip_celsius


def check_heat(read_celsius: Callable[[], float | None] = read_chip_celsius) -> Iterator[Finding]:
    if (celsius := read_celsius()) is None:
        yield Finding(Verdict.SKIP, "no reading from a Raspberry Pi's temperature sensor")
        return
    reading = f"{celsius:.0f} °C; a Pi slows down from {SLOWS_AT_CELSIUS:.0f} °C"
    if celsius >= HOT_CELSIUS:
        yield Finding(Verdict.WARN, f"{reading}, which can cause dropouts; give it vents, a heat sink or a fan")
    else:
        yield Finding(Verdict.OK, reading)
