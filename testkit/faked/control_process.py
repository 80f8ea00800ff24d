"""The control process on a fake panel, OLED and MIDI system, worked through the pipes `orders` and `answers`."""

import ctypes
import json
import sys
import threading
from collections.abc import Callable

from stomptune.appliance.daemon.control import control_process
from stomptune.appliance.ui.controller import Controller
from stomptune.drivers.display.fake_oled import FakeOled
from stomptune.drivers.midi.fake_midi import FakeMidi
from stomptune.drivers.midi.midi_ports import MidiPorts
from stomptune.drivers.panel import fake_gpiod
from stomptune.drivers.panel.fake_board import FakeBoard
from stomptune.drivers.panel.interface import Switch
from testkit.faked import rig_file

# The kernel's chip sleeps until an edge. Polling the fake each millisecond would count as the pedal's load.
fake_gpiod._WAKE_SECONDS = 0.1

board, oled, midi = FakeBoard(), FakeOled(bus_hz=400_000), FakeMidi()
if rig_file("no-display").exists():
    oled.unplug()

chip = fake_gpiod.FakeChip(board)
sensor = {"celsius": 50.0}
never = threading.Event()


def hang(owner: object, method: str, wait: Callable[[], object] = never.wait) -> None:
    """Its next call never returns."""
    setattr(owner, method, lambda *_: wait())


def stomp_both(hold_seconds: float) -> None:
    board.press(Switch.LEFT, 0.03)
    board.press(Switch.RIGHT, hold_seconds)
    board.release(Switch.LEFT, 0.03)
    board.release(Switch.RIGHT)


HANGS = {
    "panel": lambda: hang(chip, "check"),
    "MIDI": lambda: hang(midi, "plug_number"),
    "hub's lock": lambda: hang(Controller, "handle"),
    # A call through PyDLL keeps the interpreter's lock, as rtmidi does while it joins its thread.
    "interpreter's lock": lambda: hang(Controller, "handle", lambda: ctypes.PyDLL(None).sleep(3600)),
}
ORDERS = {
    "hang": lambda part: HANGS[part](),
    "set_celsius": lambda celsius: sensor.update(celsius=celsius),
    "turn": board.turn,
    "tap": lambda name: board.tap(Switch[name]),
    "stomp_both": stomp_both,
    "is_still": lambda: board.clock.monotonic() > board.busy_until_seconds,
    "leds": lambda: board.leds,
    "plug_keyboard": midi.plug,
    "unplug_keyboard": midi.unplug,
    "is_heard": lambda port: any(client.port == port for client in midi.clients),
    "send": midi.send,
    "plug_display": oled.plug,
    "unplug_display": oled.unplug,
    "set_bus_hz": lambda hertz: setattr(oled, "bus_hz", hertz),
    "display_bytes": lambda: oled.bytes_sent,
    "picture": lambda: oled.picture().tobytes().hex(),
}


def obey() -> None:
    with rig_file("orders").open() as orders, rig_file("answers").open("w", buffering=1) as answers:
        for line in orders:
            name, *arguments = json.loads(line)
            answers.write(json.dumps(ORDERS[name](*arguments)) + "\n")


threading.Thread(target=obey, daemon=True).start()
devices = control_process.Devices(
    open_panel=lambda request: fake_gpiod.open_fake_panel(request, chip),
    open_display=oled.open_display,
    open_midi=lambda on_message, on_unplug: MidiPorts(on_message, on_unplug, midi),
    read_celsius=lambda: sensor["celsius"],
)
sys.exit(control_process.main(sys.argv[1], sys.argv[2], devices))
