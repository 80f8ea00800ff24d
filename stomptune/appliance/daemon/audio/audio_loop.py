"""Card to engine to card, through xruns and unplugging."""

import contextlib
import logging
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from stomptune.appliance.card_messages import CardReport
from stomptune.appliance.daemon.audio.buffer_chooser import BufferChooser
from stomptune.appliance.daemon.audio.clock_bridge import ClockBridge
from stomptune.appliance.daemon.audio.drift_follower import DriftFollower
from stomptune.appliance.following import wants_guitar
from stomptune.appliance.shared_memory import CardState, SharedMemory
from stomptune.drivers.audio.sound_card import CardChoices, CardGrant, CardUnavailable, Recall, SoundCard, Xrun
from stomptune.drivers.system.clock import Clock
from stomptune.dsp.patch import FOLLOW_GUITAR, Patch

if TYPE_CHECKING:
    from stomptune.dsp.engine import Engine

log = logging.getLogger(__name__)

RETRY_SECONDS = 0.5
_REPORTS_PER_SECOND = 100
_FAILED_START_PAUSE_SECONDS = 0.005  # nothing else blocks then, and this runs at real-time priority
_TRIAL_STALL_SECONDS = 0.0003  # a buffer that holds through these has some room to spare
_OVERLOAD = 0.9
_LOAD_SMOOTHING = 0.02  # for each block
_LARGEST_COUNTED_LOAD = 2.0  # or one long stall would pass for an overload
_PEAK_DECAY = 0.93  # for each report, as the engine's own meter falls


class AudioLoop:
    """While sound flows it logs nothing, since a log can block. The supervisor reports for it."""

    def __init__(
        self,
        open_card: Callable[[Recall], SoundCard],
        engine_for_rate: Callable[[int], "Engine"],
        shared: SharedMemory,
        clock: Clock = time,
        set_mixer: Callable[[CardGrant], Sequence[str]] = lambda grant: (),
    ) -> None:
        self._open_card, self._set_mixer = open_card, set_mixer
        self._engine_for_rate = engine_for_rate
        self._shared = shared
        self._clock = clock
        shared.status.poll()  # carry on a dead predecessor's counts
        self._status = shared.status.latest
        shared.card_orders.poll()
        self._orders = shared.card_orders.latest
        self._searches = self._orders.searches
        self._chooser, self._follower = BufferChooser(), DriftFollower()
        self._found: tuple[str, int] | None = None  # the card's name and rate, until it is lost
        self._mixer_faults: Sequence[str] = ()
        self._mean_load = 0.0
        self._logged_reason = ""
        self._logged_grant: CardGrant | None = None
        self._found_at_frames, self._found_seconds = 0, 0.0

    def run(self, should_stop: Callable[[], bool]) -> None:
        while not should_stop():
            try:
                self._shared.card_orders.poll()
                self._shared.patch.poll()
                with contextlib.closing(self._open_card(self._recall)) as card:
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

    def _recall(self, name: str) -> CardChoices:
        """A buffer chosen here comes first: the control process hears of it late, or is not running."""
        stored = self._orders.choices_for(name)
        buffer = self._chooser.buffer_for(name) or stored.buffer
        return CardChoices(buffer, stored.input_channel, _inputs_needed(self._shared.patch.latest))

    def _wait_for_card(self, reason: str) -> None:
        # A card that fails as soon as it opens is not news each time; one that played for a second is.
        if 0 < self._status.rate_hz < self._status.frames - self._found_at_frames:
            self._logged_reason, self._logged_grant = "", None
        if reason != self._logged_reason:
            self._logged_reason = reason
            log.warning("No audio interface (%s). Waiting: plug one in, or check --capture and --playback.", reason)
        self._found, self._searches = None, self._orders.searches
        self._chooser.card_lost()
        self._status.card_state = CardState.WAITING
        self._status.meters = type(self._status.meters)()
        self._status.load = self._status.rate_hz = self._status.buffer_delay_frames = 0
        self._status.lacks_guitar_input = False
        self._report()
        self._clock.sleep(RETRY_SECONDS)

    def _welcome(self, grant: CardGrant) -> None:
        """All that is slow, and so is left out when the same card is only opened again."""
        self._engine = self.load_engine(grant.rate_hz)
        self._mixer_faults = self._set_mixer(grant)
        self._found, self._found_at_frames = (grant.name, grant.rate_hz), self._status.frames
        self._found_seconds, self._follower = self._clock.monotonic(), DriftFollower()
        if grant != self._logged_grant:
            self._logged_grant = grant
            _log_grant(grant)

    def _play(self, card: SoundCard, should_stop: Callable[[], bool]) -> None:
        """Returns to stop, or to have the card opened again."""
        grant, status = card.grant, self._status
        if (grant.name, grant.rate_hz) != self._found:
            self._welcome(grant)
        self._shared.patch.poll()
        self._take_patch(card)
        bridge = ClockBridge(card, self._follower)
        faults = (*grant.faults, *self._mixer_faults)
        self._shared.card_report.post(
            CardReport.of(grant, self._found_seconds, self._chooser.reason_for(grant), faults)
        )
        status.card_state, status.rate_hz = CardState.RUNNING, grant.rate_hz
        status.buffer_delay_frames, status.input_channel = grant.delay_frames, card.input_channel
        self._report()
        while not should_stop():
            frames_before = status.frames
            try:
                self._stream(card, bridge, should_stop)
                return
            except Xrun:
                stall_seconds = self._clock.monotonic() - status.heartbeat_seconds  # too long by up to one report
                status.xruns += not self._chooser.is_searching
                self._report()
            if status.frames == frames_before:
                self._clock.sleep(_FAILED_START_PAUSE_SECONDS)
            now_seconds, is_overloaded = self._clock.monotonic(), self._mean_load >= _OVERLOAD
            if self._chooser.after_xrun(grant, now_seconds, stall_seconds, is_overloaded) or self._obey_orders(card):
                return

    def _stream(self, card: SoundCard, bridge: ClockBridge, should_stop: Callable[[], bool]) -> None:
        grant = card.grant
        period_frames, period_seconds = grant.period_frames, grant.period_frames / grant.rate_hz
        blocks_per_report = max(1, grant.rate_hz // (_REPORTS_PER_SECOND * period_frames))
        channels = np.zeros((2 if grant.is_stereo else 1, period_frames), np.float32)
        block, right = channels[0], channels[1] if grant.is_stereo else None
        guitar = np.zeros(period_frames, np.float32)
        engine, patch, status, now = self._engine, self._shared.patch, self._status, self._clock.monotonic
        started_at_frames = status.frames
        bridge.start()
        while not should_stop():
            heaviest_load, stalls = 0.0, self._chooser.is_searching
            for _ in range(blocks_per_report):
                bridge.read(block)
                if stalls:
                    self._clock.sleep(_TRIAL_STALL_SECONDS)
                    stalls = False
                began = now()
                if patch.poll():
                    self._take_patch(card)
                engine.process(block, block, right, guitar if card.read_guitar(guitar) else None)
                load = (now() - began) / period_seconds
                heaviest_load = max(heaviest_load, load)
                self._mean_load += _LOAD_SMOOTHING * (min(load, _LARGEST_COUNTED_LOAD) - self._mean_load)
                bridge.write(channels)
                status.frames += period_frames
            status.load = heaviest_load
            self._take_readings(card, bridge)
            self._report()
            if self._obey_orders(card) or self._chooser.after_playing(grant, status.frames - started_at_frames):
                return
            if status.lacks_guitar_input and card.might_open(_inputs_needed(patch.latest)):
                return

    def _take_patch(self, card: SoundCard) -> None:
        patch = self._shared.patch.latest
        self._engine.set_patch(patch)
        card.choose_guitar(patch.guitar_input if wants_guitar(patch) else None)

    def _take_readings(self, card: SoundCard, bridge: ClockBridge) -> None:
        status = self._status
        status.meters = self._engine.meters
        status.buffer_delay_frames, status.input_channel = bridge.delay_frames, card.input_channel
        status.lacks_guitar_input = card.lacks_guitar_input
        status.follows_drift, status.drift_ppm = self._follower.is_following, 1e6 * self._follower.drift
        if self._orders.measures_inputs:
            peaks = status.input_peaks
            for index, peak in enumerate(card.measure_inputs()[: len(peaks)]):
                peaks[index] = max(peak, _PEAK_DECAY * peaks[index])

    def _obey_orders(self, card: SoundCard) -> bool:
        """Whether the card must be opened again."""
        if not self._shared.card_orders.poll() and self._searches == self._orders.searches:
            return False
        grant, choices = card.grant, self._recall(card.grant.name)
        card.choose_input(choices.input_channel)
        if self._searches != self._orders.searches:
            self._searches = self._orders.searches
            return self._chooser.begin_search(grant)
        return not grant.buffer_is_set and choices.buffer not in (None, grant.buffer)

    def _report(self) -> None:
        self._status.heartbeat_seconds = self._clock.monotonic()
        self._shared.status.post(self._status)


def _inputs_needed(patch: Patch) -> int:
    """A search of every source for the key makes do with what is open."""
    needs_guitar = patch.follows == FOLLOW_GUITAR or patch.passes_guitar
    return (patch.guitar_input or 2) if needs_guitar else 1


def _log_grant(grant: CardGrant) -> None:
    log.info(
        "Playing %s at %d Hz in periods of %d frames. The buffers add %.1f ms (%d frames).",
        grant.description,
        grant.rate_hz,
        grant.period_frames,
        1000 * grant.delay_frames / grant.rate_hz,
        grant.delay_frames,
    )
