"""Run by test_midi_ports in a process of its own, since JACK takes its server's name from the environment."""

import os
import subprocess
import sys
import time
from pathlib import Path

from stomptune.drivers.midi.midi_ports import MidiPorts
from testkit.rigs import wait_until

NOTE = bytes([0x90, 57, 100])
# It plays on and on: a stalled machine makes JACK drop messages, and a close in mid-flood must not hang.
KEYBOARD = """
import os, time, mido
parent = os.getppid()
port = mido.open_output("out", client_name="keys")
while os.getppid() == parent:
    for message in ("F8", "FE", "F0 01 02 F7", "A0 39 10", "D0 10", "90 39 64"):
        port.send(mido.Message.from_hex(message))
    time.sleep(0.002)
"""


def footprint():
    resident_bytes = int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")
    return [len(list(Path("/proc/self", kind).iterdir())) for kind in ("fd", "task")], resident_bytes


def scan_until(ports, condition, what):
    wait_until(lambda: ports.scan() or condition(), what)


def plug_play_and_unplug(ports, heard, unplugged):
    keyboard = subprocess.Popen([sys.executable, "-c", KEYBOARD])
    try:
        for _ in range(3):
            ports.close()
            heard.clear()
            scan_until(ports, lambda: heard, "a note")
        time.sleep(0.1)
        handles, resident_bytes = footprint()
        for _ in range(1000):
            ports.scan()
        assert footprint()[0] == handles
        assert footprint()[1] - resident_bytes < 500_000
        assert ports.names == ("keys:out",)
        assert not unplugged
    finally:
        keyboard.kill()
        keyboard.wait()
    scan_until(ports, lambda: unplugged, "the unplugging")
    assert heard == {("keys:out", NOTE), ("keys:out", b"\xfe"), ("keys:out", b"\xf8")}
    assert (unplugged.pop(), ports.names) == ("keys:out", ())


def main():
    heard, unplugged = set(), []
    ports = MidiPorts(lambda *event: heard.add(event), unplugged.append)
    plug_play_and_unplug(ports, heard, unplugged)
    handles, _ = footprint()
    heard.clear()
    plug_play_and_unplug(ports, heard, unplugged)
    assert footprint()[0] == handles
    ports.close()


if __name__ == "__main__":
    main()
