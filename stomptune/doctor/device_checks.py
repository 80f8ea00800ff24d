"""Checks of the control side's devices. Each driver words its own cause and mend."""

import contextlib
from collections.abc import Iterator

from stomptune.doctor.findings import Finding, Verdict
from stomptune.drivers.display.interface import DisplayRequest, DisplayUnavailable
from stomptune.drivers.display.oled import display_bus, open_display
from stomptune.drivers.midi.midi_ports import MidiPorts, MidiUnavailable
from stomptune.drivers.panel.gpio_panel import open_panel
from stomptune.drivers.panel.interface import PanelRequest, PanelUnavailable

_SWITCHED_OFF = Finding(Verdict.SKIP, "switched off in the configuration")


def check_midi() -> Iterator[Finding]:
    try:
        with contextlib.closing(MidiPorts(lambda _port, _message: None, lambda _port: None)) as ports:
            ports.scan()
            names = ", ".join(ports.names)
    except MidiUnavailable as reason:
        yield Finding(Verdict.WARN, str(reason))
    else:
        yield Finding(Verdict.OK, names or "no keyboard now; one can be plugged in at any time")


def check_pins(request: PanelRequest, pedal_pid: int | None) -> Iterator[Finding]:
    if request.backend == "none":
        yield _SWITCHED_OFF
    elif pedal_pid:
        yield _left_to_pedal(pedal_pid)
    else:
        try:
            open_panel(request).close()
        except PanelUnavailable as reason:
            yield Finding(Verdict.WARN, str(reason))
        else:
            count = len(request.input_pins) + len(request.leds)
            yield Finding(Verdict.OK, f"{count} pins through {request.backend}; --panel tests the wiring")


def check_display(request: DisplayRequest, pedal_pid: int | None) -> Iterator[Finding]:
    if request.controller == "none":
        yield _SWITCHED_OFF
    elif display_bus(request) is None:
        yield Finding(Verdict.SKIP, "this is no Raspberry Pi; to use a display, set its `bus` in the configuration")
    elif pedal_pid:
        yield _left_to_pedal(pedal_pid)  # nothing locks an I2C bus, and opening would blank the pedal's screen
    else:
        try:
            open_display(request).close()
        except DisplayUnavailable as reason:
            yield Finding(Verdict.WARN, str(reason))
        else:
            yield Finding(Verdict.OK, f"answers at {request.address:#04x}; --panel draws on it as {request.controller}")


def _left_to_pedal(pid: int) -> Finding:
    return Finding(Verdict.SKIP, f"left to the running pedal (process {pid}); stop it to check this")
