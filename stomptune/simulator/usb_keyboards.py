"""Real USB-MIDI keyboards, where the libraries and a MIDI system exist. The simulator is whole without them."""

from collections import deque

from stomptune.appliance.ui.controller import Controller
from stomptune.drivers.midi.midi_ports import MidiPorts, MidiUnavailable
from stomptune.simulator import piano

_SCAN_SECONDS = 0.5
_RETRY_SECONDS = 3.0


class Keyboards:
    def __init__(self) -> None:
        self._arrived: deque[tuple[str, bytes | None]] = deque()  # filled on rtmidi's thread; None is an unplugging
        self._next_scan_seconds = 0.0
        self._ports = MidiPorts(
            lambda port, message: self._arrived.append((port, message)),
            lambda port: self._arrived.append((port, None)),
        )

    def deliver(self, controller: Controller, now_seconds: float) -> None:
        if now_seconds >= self._next_scan_seconds:
            self._scan(now_seconds)
        controller.set_keyboards([*self._ports.names, piano.PORT])
        while self._arrived:
            port, message = self._arrived.popleft()
            if message is None:
                controller.unplugged(port)
            else:
                controller.midi(port, message, now_seconds)

    def _scan(self, now_seconds: float) -> None:
        try:
            self._ports.scan()
            self._next_scan_seconds = now_seconds + _SCAN_SECONDS
        except MidiUnavailable:
            self._next_scan_seconds = now_seconds + _RETRY_SECONDS

    def close(self) -> None:
        self._ports.close()
