"""What must hold before the installer changes anything."""

import os
import re
import shutil
from pathlib import Path

from image_build.installer.config_txt import with_block
from image_build.installer.machine import BOOT, PROGRAM, Machine
from image_build.installer.packages import NEEDED
from image_build.installer.program import FINGERPRINT, LINKS
from stomptune.support.errors import UserError

_FREE_MEGABYTES = 1500  # the program, pip's downloads and a compiler


def check_system(machine: Machine) -> str:
    """Returns the Debian release."""
    described = machine.path("/etc/os-release").read_text(encoding="utf-8")
    found = re.search(r"^VERSION_CODENAME=[\"']?(\w+)", described, re.MULTILINE)
    release = found[1] if found else "another system"
    if release not in NEEDED:
        raise UserError(f"This is {release}. The installer needs Raspberry Pi OS {' or '.join(NEEDED)}.")
    # Not uname: the 32-bit system runs on a 64-bit kernel.
    architecture = machine.run("dpkg", "--print-architecture", failure="Cannot run dpkg").strip()
    if architecture not in ("arm64", "amd64"):
        raise UserError(f"This system is {architecture}, for which numba has no build. Flash 64-bit Raspberry Pi OS.")
    config = machine.path(f"{BOOT}/config.txt")
    if not config.is_file():
        raise UserError(f"There is no {BOOT}/config.txt. Is this a Raspberry Pi, with its boot partition mounted?")
    check_may_change(machine)
    for name, target in LINKS.items():
        link = machine.path(name)
        if os.path.lexists(link) and not (link.is_symlink() and link.readlink() == Path(target)):
            raise UserError(f"{name} belongs to another install of stomptune. Remove it, then run this again.")
    with_block(config.read_bytes())
    return release


def check_may_change(machine: Machine) -> None:
    for folder in ("/", BOOT):
        if machine.path(folder).exists() and os.statvfs(machine.path(folder)).f_flag & os.ST_RDONLY:
            raise UserError(f"{folder} is read-only. Turn off its write protection in raspi-config, and reboot.")
    if any(machine.path(PROGRAM).glob("*")) and not (machine.path(PROGRAM) / FINGERPRINT).exists():
        raise UserError(f"{PROGRAM} was not made by this installer. Move it elsewhere, then run this again.")


def check_space(machine: Machine) -> None:
    free_megabytes = shutil.disk_usage(machine.path("/opt")).free // 10**6
    if free_megabytes < _FREE_MEGABYTES:
        raise UserError(f"/opt has {free_megabytes} MB free, and the install needs {_FREE_MEGABYTES} MB. Make room.")
