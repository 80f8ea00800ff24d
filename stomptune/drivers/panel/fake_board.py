"""The wiring of a panel: contacts that bounce, and LEDs. The fake GPIO libraries read it."""

import bisect
import random
import threading
import time
from collections import defaultdict
from typing import NamedTuple

from stomptune.drivers.panel.interface import PanelRequest, Switch
from stomptune.drivers.system.clock import Clock


class Edge(NamedTuple):
    seconds: float
    pin: int
    high: bool


class FakeBoard:
    """Gestures queue up one after another, and play out as the clock runs. Any thread may make them."""

    def __init__(self, wiring: PanelRequest | None = None, clock: Clock = time, seed: int = 0) -> None:
        self.wiring = wiring or PanelRequest()
        self.clock = clock
        self.outputs: dict[int, bool] = {}
        self.busy_until_seconds = 0.0
        self._random = random.Random(seed)
        self._lock = threading.Lock()
        self._edges: list[Edge] = []
        self._edges_by_pin: defaultdict[int, list[Edge]] = defaultdict(list)

    @property
    def leds(self) -> tuple[bool, ...]:
        return tuple(self.outputs.get(pin, False) for pin in self.wiring.leds)

    def turn(self, knob: int, detents: int, seconds: float | None = None, bounce_seconds: float = 0.001) -> None:
        """Clockwise is positive. By default it is a slow turn, of 0.2 s a detent."""
        pins = self.wiring.encoders[knob]
        steps = abs(detents) * pins.steps_per_detent
        with self._lock:
            for _ in range(steps):
                a, b = self._final_level(pins.a), self._final_level(pins.b)
                pin, high = (pins.a, not a) if (a == b) == (detents > 0) else (pins.b, not b)
                self._move(pin, high, bounce_seconds, (seconds or 0.2 * abs(detents)) / steps)

    def press(self, switch: Switch, hold_seconds: float = 0.08, bounce_seconds: float = 0.005) -> None:
        with self._lock:
            self._move(self.wiring.switch_pins[switch], False, bounce_seconds, hold_seconds)

    def release(self, switch: Switch, rest_seconds: float = 0.08, bounce_seconds: float = 0.005) -> None:
        with self._lock:
            self._move(self.wiring.switch_pins[switch], True, bounce_seconds, rest_seconds)

    def tap(self, switch: Switch, hold_seconds: float = 0.08, bounce_seconds: float = 0.005) -> None:
        self.press(switch, hold_seconds, bounce_seconds)
        self.release(switch, bounce_seconds=bounce_seconds)

    def level(self, pin: int) -> bool:
        """With a pull-up."""
        with self._lock:
            edges = self._edges_by_pin[pin]
            passed = self._count_passed(edges)
            return edges[passed - 1].high if passed else True

    def edges_from(self, index: int) -> list[Edge]:
        """The edges so far, less the first `index`."""
        with self._lock:
            return self._edges[index : self._count_passed(self._edges)]

    def _count_passed(self, edges: list[Edge]) -> int:
        return bisect.bisect_right(edges, self.clock.monotonic(), key=lambda edge: edge.seconds)

    def _final_level(self, pin: int) -> bool:
        return edges[-1].high if (edges := self._edges_by_pin[pin]) else True

    def _move(self, pin: int, high: bool, bounce_seconds: float, dwell_seconds: float) -> None:
        start = max(self.busy_until_seconds, self.clock.monotonic())
        offsets = [0.0]
        if bounce_seconds:
            count = 2 * self._random.randrange(4) + 1
            offsets += [*sorted(self._random.uniform(0, bounce_seconds) for _ in range(count)), bounce_seconds]
        edges = [Edge(start + offset, pin, high == (index % 2 == 0)) for index, offset in enumerate(offsets)]
        self._edges += edges
        self._edges_by_pin[pin] += edges
        self.busy_until_seconds = start + max(dwell_seconds, bounce_seconds)
