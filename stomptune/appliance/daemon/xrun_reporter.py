"""Logs xruns on the audio process's behalf."""

import logging
import time
from collections.abc import Callable

from stomptune.appliance.shared_memory import AudioStatus, Mailbox

log = logging.getLogger(__name__)

_QUIET_SECONDS = 10.0


class XrunReporter:
    """The first xrun is told at once; a storm of them gets a line every ten seconds."""

    def __init__(self, status: Mailbox[AudioStatus], clock: Callable[[], float] = time.monotonic) -> None:
        self._status = status
        self._clock = clock
        self._told = 0
        self._quiet_until_seconds = 0.0

    def tick(self) -> None:
        self._status.poll()
        xruns = self._status.latest.xruns
        if xruns > self._told and self._clock() >= self._quiet_until_seconds:
            log.warning("The sound dropped out (xruns so far: %d). If it goes on, raise --periods or --period.", xruns)
            self._told = xruns
            self._quiet_until_seconds = self._clock() + _QUIET_SECONDS

    def sum_up(self) -> None:
        self._status.poll()
        log.info("Stopped. Frames played: %d, xruns: %d.", self._status.latest.frames, self._status.latest.xruns)
