"""Card to engine to card, through xruns and unplugging."""

import contextlib
import logging
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from stomptune.appliance.shared_memory import CardState, SharedMemory
from stomptune.drivers.audio.sound_card import CardGrant, CardUnavailable, SoundCard, Xrun
from stomptune.drivers.system.clock import Clock

if TYPE_CHECKING:
    from stomptune.dsp.engine import Engine

log = logging.getLogger(__name__)

RETRY_SECONDS = 0.5
_REPORTS_PER_SECOND = 100


class AudioLoop:
    """While sound flows it logs nothing, since a log can block. The supervisor reports for it."""

    def __init__(
        self,
        open_card: Callable[[], SoundCard],
        engine_for_rate: Callable[[int], "Engine"],
        shared: SharedMemory,
        clock: Clock = time,
    ) -> None:
        self._open_card = open_card
        self._engine_for_rate = engine_for_rate
        self._shared = shared
        self._clock = clock
        shared.status.poll()  # carry on a dead predecessor's counts
        self._status = shared.status.latest
        self._logged_reason = ""
        self._logged_grant: CardGrant | None = None
        self._opened_at_frames = 0

    def run(self, should_stop: Callable[[], bool]) -> None:
        while not should_stop():
            try:
                with contextlib.closing(self._open_card()) as card:
                    self._play(card, should_stop)
            except CardUnavailable as reason:
                if not should_stop():
                    self._wait_for_card(str(reason))
        self._report()

    def load_engine(self, rate_hz: int) -> "Engine":
        """Says so first, since the heartbeat stops meanwhile."""
        self._status.card_state = CardState.STARTING
        self._status.meters = type(self._status.meters)()
        self._report()
        return self._engine_for_rate(rate_hz)

    def _wait_for_card(self, reason: str) -> None:
        # A card that fails as soon as it opens is not news each time; one that played for a second is.
        if 0 < self._status.rate_hz < self._status.frames - self._opened_at_frames:
            self._logged_reason, self._logged_grant = "", None
        if reason != self._logged_reason:
            self._logged_reason = reason
            log.warning("No audio interface (%s). Waiting: plug one in, or check --capture and --playback.", reason)
        self._status.card_state = CardState.WAITING
        self._status.meters = type(self._status.meters)()
        self._status.load = self._status.rate_hz = self._status.buffer_delay_frames = 0
        self._report()
        self._clock.sleep(RETRY_SECONDS)

    def _play(self, card: SoundCard, should_stop: Callable[[], bool]) -> None:
        engine = self.load_engine(card.grant.rate_hz)
        self._shared.patch.poll()
        engine.set_patch(self._shared.patch.latest)
        if card.grant != self._logged_grant:
            self._logged_grant = card.grant
            _log_grant(card.grant)
        self._opened_at_frames = self._status.frames
        self._status.card_state = CardState.RUNNING
        self._status.rate_hz = card.grant.rate_hz
        self._status.buffer_delay_frames = card.grant.delay_frames
        self._report()
        while not should_stop():
            try:
                self._stream(card, engine, should_stop)
            except Xrun:
                self._status.xruns += 1
                self._report()

    def _stream(self, card: SoundCard, engine: "Engine", should_stop: Callable[[], bool]) -> None:
        period_frames, rate_hz = card.grant.period_frames, card.grant.rate_hz
        blocks_per_report = max(1, rate_hz // (_REPORTS_PER_SECOND * period_frames))
        channels = np.zeros((2 if card.grant.is_stereo else 1, period_frames), np.float32)
        block, right = channels[0], channels[1] if card.grant.is_stereo else None
        patch, status, now = self._shared.patch, self._status, self._clock.monotonic
        card.start()
        while not should_stop():
            slowest_seconds = 0.0
            for _ in range(blocks_per_report):
                card.read(block)
                began = now()
                if patch.poll():
                    engine.set_patch(patch.latest)
                engine.process(block, block, right)
                slowest_seconds = max(slowest_seconds, now() - began)
                card.write(channels)
                status.frames += period_frames
            status.load = slowest_seconds * rate_hz / period_frames
            status.meters = engine.meters
            self._report()

    def _report(self) -> None:
        self._status.heartbeat_seconds = self._clock.monotonic()
        self._shared.status.post(self._status)


def _log_grant(grant: CardGrant) -> None:
    log.info(
        "Playing %s at %d Hz in periods of %d frames. The buffers add %.1f ms (%d frames).",
        grant.description,
        grant.rate_hz,
        grant.period_frames,
        1000 * grant.delay_frames / grant.rate_hz,
        grant.delay_frames,
    )
    if not grant.shares_clock:
        log.warning(
            "Capture and playback are on two cards, whose clocks drift apart. The delay stays bounded, "
            "at the price of an xrun now and then. Use one interface for both."
        )
