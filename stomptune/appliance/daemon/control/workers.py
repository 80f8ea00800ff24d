"""One thread for each device, so that a slow, absent or failing one holds up nothing else."""

import abc
import contextlib
import logging
import threading
import time
from collections.abc import Callable
from typing import ClassVar, NamedTuple

from stomptune.appliance.daemon.control.hub import ControlHub
from stomptune.appliance.ui.views import View
from stomptune.drivers.display.interface import SHOW_AGAIN_SECONDS, Display, DisplayUnavailable
from stomptune.drivers.midi.midi_ports import MidiPorts, MidiUnavailable
from stomptune.drivers.panel.interface import Panel, PanelUnavailable
from stomptune.support.errors import UserError
from stomptune.support.extras import install_line

log = logging.getLogger(__name__)

RETRY_SECONDS = 1.0
_STEADY_SECONDS = 10.0  # a device that fails sooner than this has not really come back
_LED_SECONDS = 0.1
_SCAN_SECONDS = 0.5
TURN_SECONDS = 5.0  # the longest that one turn of a worker's loop may take
OPEN_SECONDS = 30.0  # opening imports the device's library, which is slow on a small board with a cold card

OpenMidi = Callable[[Callable[[str, bytes], None], Callable[[str], None]], MidiPorts]


class Beat(NamedTuple):
    number: int
    next_within_seconds: float


class Worker(abc.ABC):
    """Serves a device until it fails, says why once, and tries again."""

    device: ClassVar[str]
    needs_new_process: ClassVar[bool] = False  # if it hangs, it keeps something that a second thread could not claim

    def __init__(self, hub: ControlHub) -> None:
        self.beat = Beat(0, OPEN_SECONDS)
        self.is_opening = True
        self._hub = hub
        self._stopping = threading.Event()
        self._logged_reasons: set[str] = set()
        self._thread = threading.Thread(target=self._keep_serving, name=self.device, daemon=True)

    @property
    def is_alive(self) -> bool:
        return self._thread.is_alive()

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()

    def join(self, timeout_seconds: float) -> None:
        self._thread.join(timeout_seconds)

    @abc.abstractmethod
    def _serve(self) -> None:
        """Open the device, use it until told to stop, and close it. Call `_still_here` at each turn."""

    def _still_here(self, next_within_seconds: float = TURN_SECONDS, is_opening: bool = False) -> None:
        self.is_opening = is_opening
        self.beat = Beat(self.beat.number + 1, next_within_seconds)

    def _show_fault(self, reason: str | None) -> None:
        with self._hub.controller() as controller:
            controller.set_fault(self.device, reason)

    def _keep_serving(self) -> None:
        while not self._stopping.is_set():
            began_seconds = time.monotonic()
            self._still_here(OPEN_SECONDS, is_opening=True)
            try:
                self._serve()
            except Exception as error:  # whatever a library throws, the other devices go on
                if time.monotonic() - began_seconds > _STEADY_SECONDS:
                    self._logged_reasons.clear()
                reason = _in_plain_words(self.device, error)
                if reason not in self._logged_reasons:
                    self._logged_reasons.add(reason)
                    log.warning("%s", reason)
                self._show_fault(reason)
                self._still_here()
                self._stopping.wait(RETRY_SECONDS)


def _in_plain_words(device: str, error: Exception) -> str:
    if isinstance(error, PanelUnavailable | DisplayUnavailable | MidiUnavailable | UserError):
        return str(error)
    if isinstance(error, ImportError):
        return f"No {device}: {error.name or error} does not load; run: {install_line('pedal')}"
    return f"The {device} failed ({type(error).__name__}: {error}). Trying again."


class PanelWorker(Worker):
    device = "panel"
    needs_new_process = True  # the kernel gives a GPIO line to one holder

    def __init__(self, hub: ControlHub, open_panel: Callable[[], Panel]) -> None:
        super().__init__(hub)
        self._open_panel = open_panel

    def _serve(self) -> None:
        with contextlib.closing(self._open_panel()) as panel:
            self._show_fault(None)
            try:
                self._follow(panel)
            finally:
                with self._hub.controller() as controller:
                    controller.panel_lost()

    def _follow(self, panel: Panel) -> None:
        lit: dict[int, bool] = {}
        while not self._stopping.is_set():
            self._still_here()
            events = panel.read_events(_LED_SECONDS)
            with self._hub.controller() as controller:
                for event in events:
                    controller.handle(event)
                leds = controller.leds
            for index, on in enumerate(leds):
                if lit.get(index) != on:
                    panel.set_led(index, on)
                    lit[index] = on


class MidiWorker(Worker):
    """This thread only watches the port list. Messages go to the controller on the library's own threads."""

    device = "MIDI"
    needs_new_process = True  # its open ports would go on delivering, beside a second thread's

    def __init__(self, hub: ControlHub, open_midi: OpenMidi) -> None:
        super().__init__(hub)
        self._open_midi = open_midi
        self._names: tuple[str, ...] = ()
        self._ports_heard: set[str] = set()

    def _serve(self) -> None:
        try:
            with contextlib.closing(self._open_midi(self._on_message, self._on_unplug)) as ports:
                ports.scan()
                self._show_fault(None)
                self._announce(tuple(ports.names))
                while not self._stopping.wait(_SCAN_SECONDS):
                    self._still_here()
                    ports.scan()
                    self._announce(tuple(ports.names))
        finally:
            for port in tuple(self._ports_heard):  # their note-offs will never come
                self._on_unplug(port)
            self._announce(())

    def _announce(self, names: tuple[str, ...]) -> None:
        if names != self._names:
            self._names = names
            with self._hub.controller() as controller:
                controller.set_keyboards(names)
            if not self._stopping.is_set():
                log.info("Keyboards: %s.", ", ".join(names) or "none")

    def _on_message(self, port: str, message: bytes) -> None:
        arrived_seconds = time.monotonic()  # the wait for the lock would be jitter to a clock or a tap
        with self._hub.controller() as controller:
            self._ports_heard.add(port)
            controller.midi(port, message, arrived_seconds)

    def _on_unplug(self, port: str) -> None:
        with self._hub.controller() as controller:
            self._ports_heard.discard(port)
            controller.unplugged(port)


class NewestView:
    """What the display should show. It outlasts a display worker that hangs."""

    def __init__(self) -> None:
        self.view: View | None = None
        self.has_news = threading.Event()

    def offer(self, view: View) -> None:
        if view != self.view:
            self.view = view
            self.has_news.set()


class DisplayWorker(Worker):
    """Draws the newest view. Those that came while the bus was busy are skipped."""

    device = "display"

    def __init__(self, hub: ControlHub, open_display: Callable[[], Display], newest: NewestView) -> None:
        super().__init__(hub)
        self._open_display = open_display
        self._newest = newest

    def stop(self) -> None:
        super().stop()
        self._newest.has_news.set()

    def _show_fault(self, reason: str | None) -> None:
        """There is nothing to show it on."""

    def _serve(self) -> None:
        with contextlib.closing(self._open_display()) as display:
            from stomptune.appliance.ui.screens.draw import (
                draw,  # here, so that a missing Pillow costs only the display
            )

            brightness = None
            while not self._stopping.is_set():
                if (view := self._newest.view) is not None:
                    if view.brightness != brightness:
                        brightness = view.brightness
                        display.set_brightness(brightness)
                    display.show(draw(view))
                self._still_here()
                self._newest.has_news.wait(SHOW_AGAIN_SECONDS)
                self._newest.has_news.clear()
