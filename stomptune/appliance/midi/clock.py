"""A steady tempo from MIDI clock, whose ticks arrive with jitter."""

import statistics
from collections import defaultdict, deque
from collections.abc import Callable

from stomptune.appliance.settings.groups.show import FASTEST_BPM, SLOWEST_BPM

TICKS_PER_BEAT = 24
STOPPED_AFTER_SECONDS = 2.0

_WINDOW_BEATS = 4
_BREAK_SECONDS = 0.25  # three ticks at the slowest tempo
_LEAST_CHANGE = 0.005
_NEARLY_WHOLE_BPM = 0.2


class _Clock:
    """Measures once a beat. The median of beat-long spans is blind to a late burst of ticks, and to a lost one."""

    def __init__(self) -> None:
        self.bpm: float | None = None
        self.tick_seconds: deque[float] = deque(maxlen=_WINDOW_BEATS * TICKS_PER_BEAT)
        self._count = 0
        self._measured_bpm = 0.0

    def tick(self, seconds: float) -> None:
        if self.tick_seconds and seconds - self.tick_seconds[-1] > _BREAK_SECONDS:
            self.tick_seconds.clear()
        self.tick_seconds.append(seconds)
        self._count += 1
        if self._count % TICKS_PER_BEAT == 0 and len(self.tick_seconds) >= 2 * TICKS_PER_BEAT:
            self._measure()

    def _measure(self) -> None:
        """A new tempo must be measured twice running, so that those on the way to it are passed over."""
        ticks = list(self.tick_seconds)
        beat_seconds = statistics.median(end - start for start, end in zip(ticks, ticks[TICKS_PER_BEAT:], strict=False))
        before, self._measured_bpm = self._measured_bpm, 60 / max(beat_seconds, 1e-3)
        if _differs(self._measured_bpm, before) or (self.bpm and not _differs(self._measured_bpm, self.bpm)):
            return
        bpm = (before + self._measured_bpm) / 2
        if not self.bpm or _differs(bpm, self.bpm):
            bpm = round(bpm, 0 if abs(bpm - round(bpm)) < _NEARLY_WHOLE_BPM else 1)
            self.bpm = bpm if SLOWEST_BPM <= bpm <= FASTEST_BPM else None


def _differs(bpm: float, other_bpm: float) -> bool:
    return abs(bpm - other_bpm) > _LEAST_CHANGE * bpm


class Clocks:
    """One port is obeyed at a time, for as long as its clock runs."""

    def __init__(self) -> None:
        self._by_port: defaultdict[str, _Clock] = defaultdict(_Clock)
        self._source = ""

    def tick(self, port: str, seconds: float) -> None:
        self._by_port[port].tick(seconds)

    def unplug(self, port: str) -> None:
        self._by_port.pop(port, None)

    def bpm(self, now_seconds: float, may_obey: Callable[[str], bool]) -> float | None:
        for port, clock in list(self._by_port.items()):
            if now_seconds - clock.tick_seconds[-1] > STOPPED_AFTER_SECONDS:
                self.unplug(port)
        ports = [port for port, clock in self._by_port.items() if clock.bpm and may_obey(port)]
        if self._source not in ports:
            self._source = ports[0] if ports else ""
        return self._by_port[self._source].bpm if ports else None
