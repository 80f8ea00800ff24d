"""Every MIDI keyboard, plugged in at any time.

mido chooses the system (`MIDO_BACKEND`). The ports are python-rtmidi's own, because mido's
let SysEx through to Python, and make two new ALSA clients at each reading of the port list.
"""

import gc
import os
import re
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from time import monotonic, sleep
from typing import Any

from stomptune.drivers.midi.messages import ACTIVE_SENSING, CLOCK, parse_message
from stomptune.support.errors import UserError
from stomptune.support.extras import require

_DEVICE_FOLDER = Path("/dev/snd")
_CLIENT_NAME = "stomptune"
_FIRST_CARD_CLIENT, _CLIENTS_PER_CARD = 16, 4  # how the kernel numbers the sequencer clients of sound cards
_CALLBACK_GRACE_SECONDS = 0.02
_SENSING_GAP_SECONDS = 0.1  # the least between two that are passed on


class MidiUnavailable(Exception):
    """MIDI cannot be used for now. The message is one line with the cause and the mend."""


class MidiSystem:
    """The machine's side of MIDI."""

    def __init__(self, device_folder: Path = _DEVICE_FOLDER) -> None:
        self._device_folder = device_folder

    def new_client(self) -> Any:
        """An `rtmidi.MidiIn`."""
        # Always name the system: left to itself, rtmidi turns to JACK whenever ALSA has no port.
        api = require("mido", "pedal").Backend().api or ("LINUX_ALSA" if sys.platform == "linux" else "UNSPECIFIED")
        if api == "LINUX_ALSA":
            self._check_sequencer()
        rtmidi = require("rtmidi", "pedal")
        if (api_number := getattr(rtmidi, f"API_{api}", None)) is None:
            raise MidiUnavailable(f"No MIDI system is named {api!r}; mend or unset MIDO_BACKEND")
        return rtmidi.MidiIn(api_number, name=_CLIENT_NAME)

    def plug_number(self, port: str) -> int | None:
        """Differs each time that a card is plugged in, even under the same name: its device node is new."""
        if not (address := re.search(r" (\d+):\d+$", port)):
            return None
        card = (int(address[1]) - _FIRST_CARD_CLIENT) // _CLIENTS_PER_CARD
        try:
            return (self._device_folder / f"controlC{card}").stat().st_ino
        except OSError:
            return None

    def _check_sequencer(self) -> None:
        """ALSA prints to stderr at each failure, so find out without it."""
        path = self._device_folder / "seq"
        try:
            os.close(os.open(path, os.O_RDONLY | os.O_NONBLOCK))
        except PermissionError:
            raise MidiUnavailable(f"No right to use {path}; add this user to the audio group") from None
        except OSError:
            raise MidiUnavailable("No ALSA sequencer, so no MIDI; run: sudo modprobe snd-seq") from None


class MidiPorts:
    """`on_message` runs on rtmidi's threads, and `on_unplug` inside `scan`, after that port's last message.

    `scan` and `close` wait for a running `on_message`, so call them without any lock that it takes.
    """

    def __init__(
        self,
        on_message: Callable[[str, bytes], None],
        on_unplug: Callable[[str], None],
        system: MidiSystem | None = None,
    ) -> None:
        self._on_message = on_message
        self._on_unplug = on_unplug
        self._system = system or MidiSystem()
        self._lister: Any = None
        self._inputs: dict[str, _Input] = {}

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._inputs)

    def scan(self) -> None:
        """Follows the port list. A keyboard that will not open is tried at each scan, and is a fault if none does."""
        present = {port: self._system.plug_number(port) for port in self._list_ports() if _is_keyboard(port)}
        for port, opened in list(self._inputs.items()):
            if port not in present or present[port] != opened.plug_number:
                self._inputs.pop(port).close()
                self._on_unplug(port)
        refusal = None
        for port, plug_number in present.items():
            try:
                if port not in self._inputs:
                    self._inputs[port] = _Input(self._system.new_client(), port, plug_number, self._on_message)
            except (OSError, RuntimeError, ValueError):
                refusal = f"Cannot open the keyboard {port!r}; close any program that uses it, or plug it in again"
        if refusal and not self._inputs:
            raise MidiUnavailable(refusal)

    def close(self) -> None:
        while self._inputs:
            self._inputs.popitem()[1].close()
        if self._lister is not None:
            self._lister.delete()
            self._lister = None

    def _list_ports(self) -> list[str]:
        try:
            if self._lister is None:
                self._lister = self._system.new_client()
        except UserError as missing_library:
            raise MidiUnavailable(str(missing_library)) from None
        except (OSError, RuntimeError) as error:
            raise MidiUnavailable(f"MIDI does not start ({error}); close other MIDI programs") from None
        try:
            return _port_names(self._lister)
        except (OSError, RuntimeError, ValueError):  # a port left while the list was being read
            return list(self._inputs)


class _Input:
    def __init__(
        self, client: Any, port: str, plug_number: int | None, on_message: Callable[[str, bytes], None]
    ) -> None:
        self.plug_number = plug_number
        self._client = client
        self._port = port
        self._on_message = on_message
        self._delivery = threading.Lock()
        self._is_open = True
        self._sensed_seconds: float | None = None
        try:
            client.ignore_types(sysex=True, timing=False, active_sense=False)  # dropped before Python sees it
            client.set_callback(self._receive)
            client.open_port(_port_names(client).index(port), "keyboard")
        except BaseException:
            client.delete()
            raise

    def close(self) -> None:
        with self._delivery:
            self._is_open = False
        # rtmidi's thread may be waiting for the GIL with a message. Cancelling would free the callback under it,
        # and closing would join it while holding the GIL. So keep the callback alive, and let the thread through.
        kept_alive = gc.get_referents(self._client)
        self._client.cancel_callback()
        sleep(_CALLBACK_GRACE_SECONDS)
        self._client.close_port()
        self._client.delete()
        kept_alive.clear()

    def _receive(self, event: tuple[list[int], float], _: object) -> None:
        if (raw := bytes(event[0])) != CLOCK and parse_message(raw) is None:
            if not self._is_sensing_due(raw):
                return
            raw = ACTIVE_SENSING
        with self._delivery:
            if self._is_open:
                self._on_message(self._port, raw)

    def _is_sensing_due(self, raw: bytes) -> bool:
        """A keyboard that senses may send time code or aftertouch in its place, so those stand for it."""
        if self._sensed_seconds is None:
            if raw != ACTIVE_SENSING:
                return False
        elif monotonic() - self._sensed_seconds < _SENSING_GAP_SECONDS:
            return False
        self._sensed_seconds = monotonic()
        return True


def _port_names(client: Any) -> list[str]:
    # ALSA cuts long names short, even within a character, and only Latin-1 takes any bytes.
    return [(name or "").encode("latin1").decode(errors="replace") for name in client.get_ports(encoding="latin1")]


def _is_keyboard(port: str) -> bool:
    return bool(port) and "midi through" not in port.casefold().replace("-", " ")
