"""The panel test: shows each control as it is moved, on the terminal, the OLED and the LEDs."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from stomptune.doctor.panel_tally import ASKED_CLICKS, PanelTally
from stomptune.drivers.display.interface import Display, DisplayUnavailable
from stomptune.drivers.panel.interface import Panel, PanelRequest, PanelUnavailable, Switch

IDLE_SECONDS = 60
IDLE_WHEN_DONE_SECONDS = 5
_POLL_SECONDS = 0.05
_BLINK_SECONDS = 0.5
_INSTRUCTIONS = (
    f"Turn each knob {ASKED_CLICKS} clicks clockwise, then back, and push it. Press each footswitch: {{}}.\n"
    "The LEDs blink in turn, and holding the left or right one lights its own LED alone. Ctrl-C ends the test."
)

Say = Callable[[str], None]


def try_panel(
    panel: Panel,
    request: PanelRequest,
    display: Display | None,
    say: Say,
    should_stop: Callable[[], bool],
    now: Callable[[], float] = time.monotonic,
) -> bool:
    """Whether every control was seen to work."""
    tally = PanelTally(request)
    mirror = _Mirror(display, tally, say)
    say(_INSTRUCTIONS.format(", ".join(switch.name.lower() for switch in tally.footswitches)))
    moved_seconds, faults = now(), []
    try:
        while not should_stop():
            for event in panel.read_events(_POLL_SECONDS):
                say(f"  {tally.add(event)}")
                moved_seconds, mirror.stale = now(), True
            mirror.refresh()
            for index, on in enumerate(_leds(tally, now())[: len(request.leds)]):
                panel.set_led(index, on)
            if now() - moved_seconds > (IDLE_SECONDS if any(tally.faults()) else IDLE_WHEN_DONE_SECONDS):
                break
    except PanelUnavailable as reason:
        faults.append(f"The panel was lost: {reason}")
    finally:
        mirror.close()
    faults += tally.faults()
    for line in (*(faults or ["Every control was seen."]), *tally.hints()):
        say(line)
    if request.leds:
        pins = " and ".join(map(str, request.leds))
        say(f"If an LED stayed dark, check that its long leg goes through a resistor to its pin (GPIO {pins}).")
    return not faults


def _leds(tally: PanelTally, now_seconds: float) -> tuple[bool, bool]:
    held = (Switch.LEFT in tally.down, Switch.RIGHT in tally.down)
    left_turn = int(now_seconds / _BLINK_SECONDS) % 2 == 0
    return held if any(held) else (left_turn, not left_turn)


class _Mirror:
    """Sends frames from another thread, or a slow bus would lose steps and the test would blame the knob."""

    def __init__(self, display: Display | None, tally: PanelTally, say: Say) -> None:
        self._display, self._tally, self._say = display, tally, say
        self._sender = ThreadPoolExecutor(1)
        self._sending: Future[None] | None = None
        self.stale = True

    def refresh(self) -> None:
        if self._sending and not self._sending.done():
            return
        self._finish_frame()
        if self._display and self.stale:
            from stomptune.doctor.panel_picture import draw_panel  # with no display, Pillow is not needed

            self._sending, self.stale = self._sender.submit(self._display.show, draw_panel(self._tally)), False

    def close(self) -> None:
        self._finish_frame()
        self.refresh()
        self._finish_frame()
        self._sender.shutdown()

    def _finish_frame(self) -> None:
        sending, self._sending = self._sending, None
        try:
            if sending:
                sending.result()
        except DisplayUnavailable as reason:
            self._display = None
            self._say(f"Going on without the display: {reason}")
