"""Pins through the kernel's GPIO character device, which queues and timestamps every edge."""

import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from stomptune.drivers.panel.decoder import Reading
from stomptune.drivers.panel.interface import PanelRequest, PanelUnavailable
from stomptune.drivers.system.clock import Clock
from stomptune.support.extras import install_line, require

PI_CHIP_LABELS = ("pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835")  # the header of a Pi 5, a Pi 4, and the rest
_QUEUED_EDGES = 1024  # the most that the kernel grants


class GpiodPins:
    def __init__(
        self,
        request: PanelRequest,
        chip_paths: Iterable[str] | None = None,
        open_chip: Callable[[str], Any] | None = None,
        clock: Clock = time,
    ) -> None:
        self._gpiod = require("gpiod", "pedal")
        if not hasattr(self._gpiod, "LineSettings"):
            raise PanelUnavailable(f"gpiod is older than version 2; run: {install_line('pedal')}")
        if chip_paths is None:
            chip_paths = sorted(map(str, Path("/dev").glob("gpiochip*")))
        self._inputs = request.input_pins
        self._clock = clock
        self._last_sequence_number = 0
        self._lines = self._claim_on_labelled_chip(request, chip_paths, open_chip or self._gpiod.Chip)

    def levels(self) -> dict[int, bool]:
        values = self._lines.get_values(self._inputs)
        return {pin: value == self._gpiod.line.Value.ACTIVE for pin, value in zip(self._inputs, values, strict=False)}

    def changes(self, timeout_seconds: float) -> list[Reading]:
        edges: list[Any] = []
        while len(edges) < _QUEUED_EDGES and self._lines.wait_edge_events(0.0 if edges else timeout_seconds):
            edges += self._lines.read_edge_events()
        if not edges:
            return []
        rising = self._gpiod.EdgeEvent.Type.RISING_EDGE
        readings = [Reading({edge.line_offset: edge.event_type == rising}, edge.timestamp_ns / 1e9) for edge in edges]
        readings.sort(key=lambda reading: reading.seconds)  # each pin has an interrupt thread of its own
        newest = max(edge.global_seqno for edge in edges)
        if newest - self._last_sequence_number > len(edges):  # the queue overflowed, and may have lost a release
            readings.append(Reading(self.levels(), self._clock.monotonic()))
        self._last_sequence_number = newest
        return readings

    def write(self, pin: int, high: bool) -> None:
        value = self._gpiod.line.Value
        self._lines.set_value(pin, value.ACTIVE if high else value.INACTIVE)

    def close(self) -> None:
        if self._lines:
            self._lines.release()

    def _claim_on_labelled_chip(
        self, request: PanelRequest, chip_paths: Iterable[str], open_chip: Callable[[str], Any]
    ) -> Any:
        """Chip numbers change between boards and kernels; labels do not."""
        wanted = (request.chip.casefold(),) if request.chip else PI_CHIP_LABELS
        other_labels, forbidden_paths = [], []
        for path in chip_paths:
            try:
                with open_chip(path) as chip:
                    if (label := chip.get_info().label).casefold() in wanted:
                        return self._claim(chip, request)
                    other_labels.append(label)
            except PermissionError:
                forbidden_paths.append(path)
            except OSError:  # gone since it was listed
                continue
        if forbidden_paths:
            raise PanelUnavailable(f"No right to use {forbidden_paths[0]}; add this user to the gpio group")
        cause = f"No GPIO chip is labelled {request.chip!r}" if request.chip else "No Raspberry Pi GPIO chip"
        if other_labels:
            raise PanelUnavailable(f"{cause}; in hardware.toml set chip to one of: {', '.join(other_labels)}")
        raise PanelUnavailable(f'{cause}; to play without a panel, set backend = "none" in hardware.toml')

    def _claim(self, chip: Any, request: PanelRequest) -> Any:
        line, settings = self._gpiod.line, self._gpiod.LineSettings
        configuration = {
            self._inputs: settings(
                direction=line.Direction.INPUT,
                bias=line.Bias.PULL_UP,
                edge_detection=line.Edge.BOTH,
                event_clock=line.Clock.MONOTONIC,
            ),
            request.leds: settings(direction=line.Direction.OUTPUT, output_value=line.Value.INACTIVE),
        }
        try:
            for pin in (*self._inputs, *request.leds):
                _check_free(chip, pin)
            return chip.request_lines(
                {pins: wanted for pins, wanted in configuration.items() if pins},
                consumer="stomptune",
                event_buffer_size=_QUEUED_EDGES,
            )
        except (OSError, ValueError) as error:
            raise PanelUnavailable(f"The GPIO pins were refused ({error}); check them in hardware.toml") from None


def _check_free(chip: Any, pin: int) -> None:
    if pin not in range(pin_count := chip.get_info().num_lines):
        raise PanelUnavailable(f"There is no GPIO {pin}; in hardware.toml choose a pin from 0 to {pin_count - 1}")
    if (line := chip.get_line_info(pin)).used:
        user = line.consumer or "the kernel"
        raise PanelUnavailable(f"GPIO {pin} is in use by {user}; stop that, or choose another pin in hardware.toml")
