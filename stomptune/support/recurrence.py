"""Tells a trouble that keeps coming back from one stall, however many reports that stall spoils."""

from collections import deque


class Recurrence:
    def __init__(self, times: int, apart_seconds: float, within_seconds: float) -> None:
        self._moments: deque[float] = deque(maxlen=times)
        self._apart_seconds, self._within_seconds = apart_seconds, within_seconds

    def recurs_at(self, now_seconds: float) -> bool:
        if not self._moments or now_seconds - self._moments[-1] >= self._apart_seconds:
            self._moments.append(now_seconds)
        return len(self._moments) == self._moments.maxlen and now_seconds - self._moments[0] <= self._within_seconds

    def forget(self) -> None:
        self._moments.clear()
