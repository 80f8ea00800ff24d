"""Stand-ins for gpiod's chips, wired to a FakeBoard. Settings and edge events are the real library's."""

import errno
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Self

import gpiod
from gpiod.line import Bias, Direction, Edge, Value

from stomptune.drivers.panel.fake_board import FakeBoard
from stomptune.drivers.panel.gpio_panel import GpioPanel
from stomptune.drivers.panel.gpiod_pins import GpiodPins
from stomptune.drivers.panel.interface import PanelRequest

_WAKE_SECONDS = 0.001
_EDGES_PER_READ = 64


@dataclass
class FakeChip:
    board: FakeBoard
    label: str = "pinctrl-bcm2711"
    pin_count: int = 58
    consumers: dict[int, str] = field(default_factory=dict)
    failure: int = 0  # an errno for every call: ENODEV when unplugged, EACCES when forbidden

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def check(self) -> None:
        if self.failure:
            raise OSError(self.failure, os.strerror(self.failure))

    def get_info(self) -> SimpleNamespace:
        self.check()
        return SimpleNamespace(label=self.label, num_lines=self.pin_count)

    def get_line_info(self, pin: int) -> SimpleNamespace:
        return SimpleNamespace(used=pin in self.consumers, consumer=self.consumers.get(pin, ""))

    def request_lines(
        self, config: dict[tuple[int, ...], gpiod.LineSettings], consumer: str, event_buffer_size: int
    ) -> "_FakeLines":
        settings = {pin: wanted for pins, wanted in config.items() for pin in pins}
        if len(settings) < sum(map(len, config)):
            raise ValueError("line must be configured exactly once")
        self.consumers.update(dict.fromkeys(settings, consumer))
        return _FakeLines(self, settings, event_buffer_size)


def open_fake_panel(request: PanelRequest, *chips: FakeChip) -> GpioPanel:
    """The real gpiod back end and decoder on these chips, numbered in this order."""
    by_path = {f"/dev/gpiochip{number}": chip for number, chip in enumerate(chips)}
    clock = chips[0].board.clock
    return GpioPanel(request, GpiodPins(request, by_path, by_path.__getitem__, clock), clock)


class _FakeLines:
    def __init__(self, chip: FakeChip, settings: dict[int, gpiod.LineSettings], queue_length: int) -> None:
        self._chip = chip
        self._board = chip.board
        self._settings = settings
        self._queue_length = queue_length
        self._queue: list[gpiod.EdgeEvent] = []
        self._edges_seen = len(self._board.edges_from(0))
        self._sequence_number = 0

    def get_values(self, pins: Iterable[int]) -> list[Value]:
        self._chip.check()
        return [Value.ACTIVE if self._is_pulled_up(pin) and self._board.level(pin) else Value.INACTIVE for pin in pins]

    def set_value(self, pin: int, value: Value) -> None:
        self._chip.check()
        if self._settings[pin].direction != Direction.OUTPUT:
            raise OSError(errno.EPERM, os.strerror(errno.EPERM))
        self._board.outputs[pin] = value == Value.ACTIVE

    def wait_edge_events(self, timeout: float) -> bool:
        clock = self._board.clock
        deadline = clock.monotonic() + timeout
        while not self._fill_queue() and (remaining_seconds := deadline - clock.monotonic()) > 0:
            clock.sleep(min(_WAKE_SECONDS, remaining_seconds))
        return bool(self._queue)

    def read_edge_events(self) -> list[gpiod.EdgeEvent]:
        events, self._queue = self._queue[:_EDGES_PER_READ], self._queue[_EDGES_PER_READ:]
        return events

    def release(self) -> None:
        for pin in self._settings:
            self._chip.consumers.pop(pin, None)

    def _is_pulled_up(self, pin: int) -> bool:
        return pin in self._settings and self._settings[pin].bias == Bias.PULL_UP

    def _fill_queue(self) -> bool:
        self._chip.check()
        for seconds, pin, high in self._board.edges_from(self._edges_seen):
            self._edges_seen += 1
            if self._is_pulled_up(pin) and self._settings[pin].edge_detection == Edge.BOTH:
                self._sequence_number += 1
                kind = gpiod.EdgeEvent.Type.RISING_EDGE if high else gpiod.EdgeEvent.Type.FALLING_EDGE
                self._queue.append(gpiod.EdgeEvent(kind.value, round(seconds * 1e9), pin, self._sequence_number, 0))
        del self._queue[: -self._queue_length]  # like the kernel, drop the oldest
        return bool(self._queue)
