"""Tells systemd that the audio loop is turning, and says nothing when it is not."""

import math
import os
import time
from collections.abc import Callable

from stomptune.appliance.shared_memory import AudioStatus, CardState, Mailbox
from stomptune.drivers.system.notify_socket import notify

_FEED_SECONDS = 1.0
_STATUS_LINES = {CardState.WAITING: "Waiting for an audio interface", CardState.RUNNING: "Playing"}


class WatchdogFeeder:
    """Loading the engine is no sign of life: systemd's start timeout bounds the first load, its watchdog the rest."""

    def __init__(self, status: Mailbox[AudioStatus], clock: Callable[[], float] = time.monotonic) -> None:
        self._status, self._clock = status, clock
        self._address = os.environ.pop("NOTIFY_SOCKET", "")  # the children have no say
        timeout_microseconds = os.environ.get("WATCHDOG_USEC", "")
        timeout_seconds = int(timeout_microseconds) / 1e6 if timeout_microseconds.isdecimal() else math.inf
        self._interval_seconds = min(_FEED_SECONDS, timeout_seconds / 4)
        self._due_seconds = -math.inf
        self._last_beat = 0.0
        self._is_ready = False

    def tick(self) -> None:
        if not self._address:
            return
        self._status.poll()
        status = self._status.latest
        has_turned = status.heartbeat_seconds != self._last_beat and status.card_state != CardState.STARTING
        self._last_beat = status.heartbeat_seconds
        if has_turned and self._clock() >= self._due_seconds:
            ready = "" if self._is_ready else "READY=1\n"
            if notify(self._address, f"{ready}WATCHDOG=1\nSTATUS={_STATUS_LINES[status.card_state]}"):
                self._is_ready = True
                self._due_seconds = self._clock() + self._interval_seconds
