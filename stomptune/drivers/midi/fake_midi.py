"""A stand-in for the ALSA sequencer and python-rtmidi's clients. Pass it to MidiPorts as its `system`.

Like the real one it says nothing when a keyboard is pulled out, does not reconnect one that comes back, and runs out
of clients if they are not deleted.
"""

import itertools
from collections.abc import Callable, Iterable

from stomptune.drivers.midi.midi_ports import MidiSystem

_MAX_CLIENTS = 64
_SYSEX, _TIME_CODE, _CLOCK, _ACTIVE_SENSING = 0xF0, 0xF1, 0xF8, 0xFE


class FakeMidi(MidiSystem):
    def __init__(self) -> None:
        self.clients: list[_FakeClient] = []
        self.busy_ports: set[str] = set()
        self.plug_numbers = {"Midi Through:Midi Through Port-0 14:0": 0}
        self._plug_count = itertools.count(1)

    def plug(self, name: str = "Keystation", client_number: int = 20) -> str:
        """Returns the port's name."""
        port = f"{name}:{name} MIDI 1 {client_number}:0"
        self.plug_numbers[port] = next(self._plug_count)
        return port

    def unplug(self, port: str) -> None:
        del self.plug_numbers[port]
        for client in self._listeners(port):
            client.port = None

    def send(self, port: str, message: Iterable[int]) -> None:
        """Delivers on the caller's thread."""
        content = list(message)
        for client in self._listeners(port):
            if client.callback and not client.ignored.intersection(content[:1]):
                client.callback((content, 0.0), None)

    def new_client(self) -> "_FakeClient":
        if len(self.clients) >= _MAX_CLIENTS:
            raise OSError("error creating ALSA sequencer client object")
        self.clients.append(client := _FakeClient(self))
        return client

    def plug_number(self, port: str) -> int | None:
        return self.plug_numbers.get(port)

    def _listeners(self, port: str) -> list["_FakeClient"]:
        return [client for client in self.clients if client.port == port]


class _FakeClient:
    def __init__(self, system: FakeMidi) -> None:
        self.port: str | None = None
        self.callback: Callable[[tuple[list[int], float], None], None] | None = None
        self.ignored: set[int] = set()
        self._system = system

    def get_ports(self, encoding: str) -> list[str]:
        return [port.encode(errors="surrogateescape").decode(encoding) for port in list(self._system.plug_numbers)]

    def ignore_types(self, sysex: bool, timing: bool, active_sense: bool) -> None:
        wishes = {_SYSEX: sysex, _TIME_CODE: timing, _CLOCK: timing, _ACTIVE_SENSING: active_sense}
        self.ignored = {status for status, ignored in wishes.items() if ignored}

    def set_callback(self, callback: Callable[[tuple[list[int], float], None], None]) -> None:
        self.callback = callback

    def cancel_callback(self) -> None:
        self.callback = None

    def open_port(self, index: int, name: str) -> None:
        if (port := list(self._system.plug_numbers)[index]) in self._system.busy_ports:
            raise OSError("ALSA error making port connection")
        self.port = port

    def close_port(self) -> None:
        self.port = None

    def delete(self) -> None:
        self._system.clients.remove(self)
