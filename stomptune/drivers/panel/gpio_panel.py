"""The panel on either GPIO back end."""

import contextlib
import time
from collections.abc import Iterator

from stomptune.drivers.panel.decoder import PanelDecoder
from stomptune.drivers.panel.gpiod_pins import GpiodPins
from stomptune.drivers.panel.interface import BACKENDS, Panel, PanelRequest, PanelUnavailable, Press, Turn
from stomptune.drivers.panel.pins import Pins
from stomptune.drivers.panel.rpi_gpio_pins import RpiGpioPins
from stomptune.drivers.system.clock import Clock
from stomptune.support.errors import UserError


def open_panel(request: PanelRequest) -> Panel:
    if request.backend == "none":
        return NoPanel()
    if request.backend not in BACKENDS:
        raise PanelUnavailable(f"No GPIO back end is named {request.backend!r}; use one of {', '.join(BACKENDS)}")
    try:
        return GpioPanel(request, GpiodPins(request) if request.backend == "gpiod" else RpiGpioPins(request))
    except UserError as missing_library:
        raise PanelUnavailable(str(missing_library)) from None


class GpioPanel:
    def __init__(self, request: PanelRequest, pins: Pins, clock: Clock = time) -> None:
        self._led_pins = request.leds
        self._pins = pins
        self._clock = clock
        try:
            with _reporting_loss():
                self._decoder = PanelDecoder(request, pins.levels())
        except PanelUnavailable:
            self.close()
            raise

    def read_events(self, timeout_seconds: float) -> list[Turn | Press]:
        now = self._clock.monotonic()
        deadline = now + timeout_seconds
        with _reporting_loss():
            while True:
                readings = self._pins.changes(max(0.0, min(deadline, self._decoder.due_seconds) - now))
                now = self._clock.monotonic()
                readings += self._pins.changes(0.0)  # a contact has settled only if nothing before `now` is unread
                if (events := self._decoder.decode(readings, now)) or now >= deadline:
                    return events

    def set_led(self, index: int, on: bool) -> None:
        if index < len(self._led_pins):  # a builder may leave the LEDs out
            with _reporting_loss():
                self._pins.write(self._led_pins[index], on)

    def close(self) -> None:
        led_pins, self._led_pins = self._led_pins, ()
        with contextlib.suppress(OSError):
            for pin in led_pins:  # a released pin may keep its level
                self._pins.write(pin, False)
        self._pins.close()


class NoPanel:
    """A pedal built without controls."""

    def read_events(self, timeout_seconds: float) -> list[Turn | Press]:
        time.sleep(max(0.0, timeout_seconds))
        return []

    def set_led(self, index: int, on: bool) -> None:
        pass

    def close(self) -> None:
        pass


@contextlib.contextmanager
def _reporting_loss() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise PanelUnavailable(f"The GPIO chip stopped answering ({error.strerror}); check its connection") from None
