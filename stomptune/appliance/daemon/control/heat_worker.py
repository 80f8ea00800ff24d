"""Watches the board's temperature, on a thread of its own, and warns for as long as it is hot."""

import logging
from collections.abc import Callable

from stomptune.appliance.daemon.control.hub import ControlHub
from stomptune.appliance.daemon.control.workers import Worker
from stomptune.appliance.ui.faults import HEAT_FAULT, HEAT_SOURCE
from stomptune.drivers.system.thermal import HOT_CELSIUS

log = logging.getLogger(__name__)

COOL_CELSIUS = HOT_CELSIUS - 4  # readings jump by a degree or two, and the warning must not flicker
_POLL_SECONDS = 2.0


class HeatWorker(Worker):
    device = "heat sensor"

    def __init__(self, hub: ControlHub, read_celsius: Callable[[], float | None]) -> None:
        super().__init__(hub)
        self._read_celsius = read_celsius
        self._is_hot = False

    def _serve(self) -> None:
        while not self._stopping.is_set():
            self.step()
            self._show_fault(None)
            self._still_here()
            self._stopping.wait(_POLL_SECONDS)

    def step(self) -> None:
        if (celsius := self._read_celsius()) is None:
            return
        is_hot = celsius > COOL_CELSIUS if self._is_hot else celsius >= HOT_CELSIUS
        if is_hot != self._is_hot:
            self._is_hot = is_hot
            log.warning("The board %s: %.0f °C.", "is hot" if is_hot else "has cooled", celsius)
        with self._hub.controller() as controller:
            controller.set_fault(HEAT_SOURCE, HEAT_FAULT if is_hot else None)
