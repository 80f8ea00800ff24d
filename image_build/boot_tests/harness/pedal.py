"""The x86-64 guest as a pedal on a bench: its disk, its boot, and a hand on its panel."""

import contextlib
import functools
import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from image_build.boot_tests.harness.checks import Failure, check
from image_build.boot_tests.harness.disk import INSIDE_FOLDER, Disk, scratch_disk
from image_build.boot_tests.harness.glass import Glass, has_text
from image_build.boot_tests.harness.listening import PYTHON, sound_files
from image_build.boot_tests.harness.machine import PC, Machine, boot
from image_build.layout import built
from stomptune.drivers.panel.interface import PanelRequest

WIRING = PanelRequest()
KEY_KNOB, SCALE_KNOB = 0, 1
MAIN_PID = "$(systemctl show --value -p MainPID stomptune)"
# snd-aloop moves sound on the kernel's tick, which is longer than the default period.
HARDWARE_TOML = b"[audio]\nperiod = 256\nperiods = 8\n\n[display]\nbus = 0\n"
_LONGEST_MENU, _MOST_PUSHES = 20, 3


class Pedal:
    def __init__(self, machine: Machine, folder: Path) -> None:
        self.machine = machine
        self.glass = Glass(machine, folder)

    def rig(self, *words: object) -> str:
        return self.machine.run(f"{INSIDE_FOLDER}/rig {' '.join(map(str, words))}")

    def wait_until_playable(self) -> None:
        """The left LED lights once the pedal holds its panel, since correction is on."""
        self.machine.wait_until(f'[ "$({INSIDE_FOLDER}/rig level {WIRING.leds[0]})" = 1 ]')

    def wait_until_ready(self) -> None:
        self.machine.wait_until("systemctl is-active -q stomptune")

    def turn(self, knob: int, detents: int) -> None:
        pins = WIRING.encoders[knob]
        self.rig("turn", *((pins.a, pins.b) if detents > 0 else (pins.b, pins.a)), abs(detents))

    def push(self) -> None:
        self.rig("tap", WIRING.encoders[KEY_KNOB].push)

    def open_menu(self, *labels: str) -> None:
        for _ in range(_MOST_PUSHES):  # the first push may only put a fault away
            self.push()
            if has_text(self.glass.look(), "Menu"):
                break
        for label in labels:
            self.choose(label)

    def choose(self, label: str) -> None:
        """Turns down the menu until the display highlights the label, and pushes."""
        for _ in range(_LONGEST_MENU):
            if has_text(self.glass.look(), label, is_highlighted=True):
                return self.push()
            self.turn(KEY_KNOB, 1)
        raise Failure(f"The menu on the display has no {label!r}")

    def state(self) -> dict[str, Any]:
        return dict(json.loads(self.machine.run(f"{PYTHON} {INSIDE_FOLDER}/pedal_state.py {MAIN_PID}")))

    def journal(self) -> str:
        return self.machine.run("journalctl -b -u stomptune -o cat")

    def check_no_unit_failed(self) -> None:
        state = self.machine.attempt("systemctl is-system-running --wait")[1].strip()
        check(state == b"running", "the boot ends with no failed unit", self.machine.run("systemctl --failed"))


@functools.cache
def _guest() -> Path:
    """Looked up once, so that a build during the test changes nothing."""
    return built("amd64")


@contextlib.contextmanager
def pedal_disk(folder: Path) -> Iterator[Disk]:
    with scratch_disk(_guest() / "disk.img", folder) as disk:
        disk.add_agent()
        disk.add(sound_files())
        disk.write_fat("hardware.toml", HARDWARE_TOML)
        yield disk


@contextlib.contextmanager
def switch_on(
    disk: Disk, folder: Path, parts: Sequence[str], qemu_options: Sequence[str] = (), drive_options: str = ""
) -> Iterator[Pedal]:
    """`parts` are actions of inside/rig, and include the panel. Leaving pulls the plug."""
    options = ["-device", "i6300esb", *qemu_options]
    kernel, initrd = _guest() / "vmlinuz", _guest() / "initrd.img"
    command_line = f"{(_guest() / 'cmdline.txt').read_text().strip()} quiet"
    with boot(PC, disk, folder, kernel, initrd, command_line, options, drive_options) as machine:
        pedal = Pedal(machine, folder)
        for part in parts:
            pedal.rig(part)
        pedal.wait_until_playable()
        yield pedal
