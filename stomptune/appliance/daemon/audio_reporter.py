"""Logs on the audio process's behalf: xruns, changes of buffer, a second clock, and settings that the card lacks."""

import logging
import time
from collections.abc import Callable

from stomptune.appliance.card_messages import BufferReason, CardReport
from stomptune.appliance.shared_memory import SharedMemory

log = logging.getLogger(__name__)

_QUIET_SECONDS = 10.0
_BUFFER_NEWS = {
    BufferReason.LENGTHENED: "The sound kept dropping out, so the buffer is longer",
    BufferReason.SHORTEST: "Found the shortest buffer that holds",
    BufferReason.NONE_HELD: "No buffer held, so it is as before",
}


class AudioReporter:
    """The first xrun is told at once; a storm of them gets a line every ten seconds."""

    def __init__(self, shared: SharedMemory, clock: Callable[[], float] = time.monotonic) -> None:
        self._status, self._card_report = shared.status, shared.card_report
        self._clock = clock
        self._told_xruns = 0
        self._told_faults = self._told_news = ""
        self._follows_drift = False
        self._quiet_until_seconds = 0.0

    def tick(self) -> None:
        if self._card_report.poll():
            self._tell_of_card(self._card_report.latest)
        self._status.poll()
        status = self._status.latest
        if status.xruns > self._told_xruns and self._clock() >= self._quiet_until_seconds:
            is_set = self._card_report.latest.buffer_reason == BufferReason.SET
            mend = " If it goes on, raise --periods or --period." * is_set
            log.warning("The sound dropped out (xruns so far: %d).%s", status.xruns, mend)
            self._told_xruns = status.xruns
            self._quiet_until_seconds = self._clock() + _QUIET_SECONDS
        if status.follows_drift and not self._follows_drift:
            log.info("Capture and playback have two clocks. Resampling to follow them.")
        self._follows_drift = bool(status.follows_drift)

    def sum_up(self) -> None:
        self._status.poll()
        log.info("Stopped. Frames played: %d, xruns: %d.", self._status.latest.frames, self._status.latest.xruns)

    def _tell_of_card(self, card: CardReport) -> None:
        if card.faults != self._told_faults:
            self._told_faults = card.faults
            for fault in card.faults.splitlines():
                log.warning("%s", fault)
        news = _BUFFER_NEWS.get(card.buffer_reason, "")
        news = news and f"{news}: {card.delay_ms:.1f} ms ({card.delay_frames} frames)."
        if news and news != self._told_news:
            log.warning("%s", news)
        self._told_news = news
