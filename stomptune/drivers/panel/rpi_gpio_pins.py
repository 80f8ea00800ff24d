"""Pins through RPi.GPIO. They are polled, since its edge detection fails on current kernels."""

import time
from typing import Any

from stomptune.drivers.panel.decoder import Reading
from stomptune.drivers.panel.interface import PanelRequest, PanelUnavailable
from stomptune.drivers.system.clock import Clock
from stomptune.support.extras import require

POLL_SECONDS = 0.001  # a fast turn stays in each state for about 2.5 ms


class RpiGpioPins:
    def __init__(self, request: PanelRequest, clock: Clock = time) -> None:
        self._inputs = request.input_pins
        self._clock = clock
        self._claimed: list[int] = []
        try:
            self._gpio: Any = require("RPi.GPIO", "rpi-gpio")  # raises RuntimeError on anything but a Pi
            self._gpio.setwarnings(False)  # pins are left set up after a crash
            self._gpio.setmode(self._gpio.BCM)
            for pin in self._inputs:
                self._claim(pin, self._gpio.IN, pull_up_down=self._gpio.PUD_UP)
            for pin in request.leds:
                self._claim(pin, self._gpio.OUT, initial=self._gpio.LOW)
        except RuntimeError as error:
            self.close()
            raise PanelUnavailable(f'RPi.GPIO cannot run ({error}); set backend = "gpiod" in hardware.toml') from None
        clock.sleep(POLL_SECONDS)  # for the pull-ups to charge the wires
        self._levels = self._sample()

    def levels(self) -> dict[int, bool]:
        return dict(self._levels)

    def changes(self, timeout_seconds: float) -> list[Reading]:
        deadline = self._clock.monotonic() + timeout_seconds
        while (levels := self._sample()) == self._levels:
            if (remaining_seconds := deadline - self._clock.monotonic()) <= 0:
                return []
            self._clock.sleep(min(POLL_SECONDS, remaining_seconds))
        self._levels = levels
        return [Reading(levels, self._clock.monotonic())]

    def write(self, pin: int, high: bool) -> None:
        self._gpio.output(pin, self._gpio.HIGH if high else self._gpio.LOW)

    def close(self) -> None:
        claimed, self._claimed = self._claimed, []
        if claimed:
            self._gpio.cleanup(claimed)

    def _claim(self, pin: int, direction: int, **options: int) -> None:
        try:
            self._gpio.setup(pin, direction, **options)
        except ValueError:
            self.close()
            raise PanelUnavailable(f"There is no GPIO {pin}; choose another pin in hardware.toml") from None
        self._claimed.append(pin)

    def _sample(self) -> dict[int, bool]:
        return {pin: bool(self._gpio.input(pin)) for pin in self._inputs}
