"""Joins the Interface page to the audio process, the card's mixer and the flash, and waits for none of them."""

import contextlib
import importlib
import logging
import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from stomptune.appliance.card_messages import BufferReason, CardOrders, CardReport
from stomptune.appliance.shared_memory import CardState, SharedMemory
from stomptune.appliance.storage.card_memory import CardMemory
from stomptune.appliance.ui.interface import Interface
from stomptune.drivers.audio.mixer.capture_gain import CaptureGain, find_capture_gain, set_capture_gain
from stomptune.drivers.audio.sound_card import MixerSetting

log = logging.getLogger(__name__)

SYNC_SECONDS = 2.0
HOLD_SECONDS = 5.0  # a longer buffer is remembered once it has played this long without an xrun
_HUNG_SECONDS = 30.0
_CANNOT_SAVE = "Cannot save the interface's settings. They last until the power goes off."


class CardKeeper:
    def __init__(
        self,
        shared: SharedMemory,
        memory: CardMemory,
        overrides: Sequence[MixerSetting] = (),
        load_alsa: Callable[[], Any] = lambda: importlib.import_module("alsaaudio"),
    ) -> None:
        self._shared, self._memory, self._overrides, self._load_alsa = shared, memory, overrides, load_alsa
        self._flash_thread, self._mixer_thread = ThreadPoolExecutor(1, "cards"), ThreadPoolExecutor(1, "mixer")
        self._sync: Future[None] | None = None
        self._mixer_job: Future[CaptureGain | None] | None = None
        self._synced_seconds = self._changed_seconds = self._mixer_idle_seconds = -math.inf
        self._has_news = False
        self._gain_owner: tuple[object, ...] | None = None  # the card and input whose gain is shown
        self._card_gain_db = math.nan  # as the mixer last had it from us
        self._xruns = 0
        self._buffer_is_news = False
        shared.card_orders.poll()
        self._orders = shared.card_orders.latest

    def tick(self, now_seconds: float, interface: Interface) -> None:
        """Under the hub's lock, after the audio process's status has been polled."""
        if self._shared.card_report.poll():
            interface.card = CardReport.from_buffer_copy(self._shared.card_report.latest)
            self._changed_seconds, self._buffer_is_news = now_seconds, True
        if card := interface.card:
            self._remember_buffer(now_seconds, card)
            self._leave_hung_mixer(now_seconds)
            self._tend_gain(interface, card)
            if interface.wanted_input is not None:
                self._memory.remember_input(card.name, interface.wanted_input)
                interface.wanted_input, self._has_news = None, True
        self._tend_flash(now_seconds, interface)
        self._post_orders(interface)

    def wait(self) -> None:
        """Until the work that `tick` started is done."""
        for job in (self._sync, self._mixer_job):
            if job is not None:
                job.exception()

    def close(self) -> None:
        self._mixer_thread.shutdown(wait=False)
        self._flash_thread.shutdown()
        with contextlib.suppress(OSError):
            self._memory.sync()

    def _remember_buffer(self, now_seconds: float, card: CardReport) -> None:
        status = self._shared.status.latest
        if status.xruns != self._xruns or status.card_state != CardState.RUNNING:
            self._xruns, self._changed_seconds = status.xruns, now_seconds
        has_held = card.buffer_reason == BufferReason.LENGTHENED and now_seconds >= self._changed_seconds + HOLD_SECONDS
        if self._buffer_is_news and (has_held or card.buffer_reason == BufferReason.SHORTEST):
            self._memory.remember_buffer(card.name, card.buffer)
            self._buffer_is_news, self._has_news = False, True

    def _tend_flash(self, now_seconds: float, interface: Interface) -> None:
        if self._sync is not None and self._sync.done():
            if (error := self._sync.exception()) and not interface.save_fault:
                log.warning("%s (%r)", _CANNOT_SAVE, error)
            interface.save_fault = _CANNOT_SAVE if error else None
            self._sync, self._has_news = None, True
        elif self._sync is not None and now_seconds >= self._synced_seconds + _HUNG_SECONDS:
            interface.save_fault = _CANNOT_SAVE
        if self._sync is None and now_seconds >= self._synced_seconds + SYNC_SECONDS:
            self._sync, self._synced_seconds = self._flash_thread.submit(self._memory.sync), now_seconds

    def _post_orders(self, interface: Interface) -> None:
        orders, before = self._orders, bytes(self._orders)
        if self._has_news:
            orders.cards, self._has_news = CardOrders.of(self._memory.choices).cards, False
        orders.measures_inputs = interface.shows_levels
        orders.searches += interface.wants_search
        interface.wants_search = False
        if bytes(orders) != before:
            self._shared.card_orders.post(orders)

    def _leave_hung_mixer(self, now_seconds: float) -> None:
        """Each job opens the mixer afresh, so a new thread can take the next."""
        if self._mixer_job is None or self._mixer_job.done():
            self._mixer_idle_seconds = now_seconds
        elif now_seconds >= self._mixer_idle_seconds + _HUNG_SECONDS:
            self._mixer_thread.shutdown(wait=False)
            self._mixer_thread, self._mixer_job = ThreadPoolExecutor(1, "mixer"), None
            self._mixer_idle_seconds = now_seconds

    def _tend_gain(self, interface: Interface, card: CardReport) -> None:
        status = self._shared.status.latest
        owner = (card.name, card.capture_card, card.found_seconds, status.input_channel)
        if interface.wanted_gain_db is not None and interface.gain:
            self._memory.remember_gain(card.name, interface.gain.control, interface.wanted_gain_db)
        interface.wanted_gain_db = None
        if self._mixer_job is not None:
            if not self._mixer_job.done():
                return
            if not self._mixer_job.exception() and (found := self._mixer_job.result()):
                interface.gain, self._card_gain_db = found, found.db
            self._mixer_job = None
        if status.card_state != CardState.RUNNING or card.capture_card < 0:
            interface.gain = self._gain_owner = None
        elif owner != self._gain_owner:
            interface.gain, self._gain_owner = None, owner
            self._mixer_job = self._mixer_thread.submit(self._find_gain, card.capture_card, status.input_channel)
        elif (gain := interface.gain) and not gain.is_set:
            db = self._memory.gain_db(card.name, gain.control)
            if db is not None and (db := gain.limited(db)) != self._card_gain_db:
                interface.gain, self._card_gain_db = replace(gain, db=db), db
                self._mixer_job = self._mixer_thread.submit(self._set_gain, card.capture_card, gain.control, db)

    def _find_gain(self, card_number: int, input_channel: int) -> CaptureGain | None:
        return find_capture_gain(self._load_alsa(), card_number, input_channel, self._overrides)

    def _set_gain(self, card_number: int, control: str, db: float) -> CaptureGain | None:
        set_capture_gain(self._load_alsa(), card_number, control, db)
        return None
