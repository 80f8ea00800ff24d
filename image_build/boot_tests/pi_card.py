"""What the raspi3b tests share: the released image, and a way to boot a disk."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from image_build.boot_tests.harness.disk import Disk
from image_build.boot_tests.harness.machine import RASPI3B, Machine, boot
from image_build.layout import DIST
from stomptune import __version__

IMAGE = DIST / f"stomptune-{__version__}.img.xz"
DEVICE_TREE = "bcm2837-rpi-3-b.dtb"
# The guest's clock counts the instructions of all four cores, one a nanosecond, so a busy host changes no figure.
CLOCK = ("-icount", "shift=0,sleep=off")
# QEMU has no VideoCore, and a failed probe of its driver now and then crashes the kernel.
_NO_VIDEOCORE = "modprobe.blacklist=vchiq"


@contextlib.contextmanager
def boot_pi(disk: Disk, folder: Path, kernel: Path, initrd: Path, device_tree: Path, words: str) -> Iterator[Machine]:
    os.truncate(disk.path, 1 << (disk.path.stat().st_size - 1).bit_length())  # QEMU's SD cards are powers of two
    words = f"{words} {_NO_VIDEOCORE}"
    with boot(RASPI3B, disk, folder, kernel, initrd, words, qemu_options=["-dtb", device_tree, *CLOCK]) as machine:
        yield machine


def seconds_to_multi_user(machine: Machine) -> float:
    machine.attempt("systemctl is-system-running --wait")
    machine.wait_until("systemctl --quiet is-active multi-user.target")
    return int(machine.run("systemctl show --value -p ActiveEnterTimestampMonotonic multi-user.target")) / 1e6
