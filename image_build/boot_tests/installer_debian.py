"""The installer on a plain Debian 13 guest: install, install again, a failed update, a reboot and the uninstall."""

import difflib
import os
import tempfile
from pathlib import Path

from image_build.boot_tests.harness.checks import Failure, check
from image_build.boot_tests.harness.disk import INSIDE_FOLDER, WHOLE_DISK, Disk
from image_build.boot_tests.harness.listening import check_recording_is_corrected, sound_files
from image_build.boot_tests.harness.machine import PC, Machine, boot
from image_build.boot_tests.installer_root import CLONE, CONFIG_TXT, LEFT_OUT, WHEELS, make_disk
from image_build.disk import ROOT_LABEL
from image_build.errors import BuildError
from image_build.layout import GUEST, base_root

MINUTES = 20

_INSTALL = f"{CLONE}/image_build/installer/install"
_INSTALL_SECONDS = 3600
_AS_PEDAL = "setpriv --reuid stomptune --regid stomptune --init-groups /usr/local/bin/stomptune"
_PRESET = 'version = 1\n[preset.20]\nname = "Last song"\nretune_ms = 35\n'
# The groups stay, as do standard folders such as /etc/sysusers.d, and the account tools leave backups and locks.
_SNAPSHOT = """
    dpkg-query --show
    find /opt /usr/local /var/lib/stomptune* /home -type f -printf '%p %s\\n' -o -print 2>/dev/null | sort
    find /etc /boot/firmware -type l -printf '%p %l\\n' -o -type f ! -name '*-' ! -name '.*' ! -name group \\
        ! -name gshadow ! -name ld.so.cache -exec md5sum {} + -o -type d -name '*stomptune*' -print | sort
"""


def run(folder: Path) -> None:
    if os.geteuid():
        raise Failure("Making the installer's guest needs root; run: sudo make image-test")
    with tempfile.TemporaryDirectory(prefix="disk-", dir=folder) as scratch:
        disk = Disk(Path(scratch, "disk.img"))
        try:
            base = base_root(GUEST.name)
            make_disk(base, disk.path)
        except BuildError as error:
            raise Failure(str(error)) from None
        disk.add_agent(WHOLE_DISK)
        disk.add(sound_files() | {f"{INSIDE_FOLDER}/presets.toml": _PRESET.encode()}, WHOLE_DISK)
        (kernel,), (initrd,) = base.glob("boot/vmlinuz-*"), base.glob("boot/initrd.img-*")
        command_line = f"root=LABEL={ROOT_LABEL} rw quiet systemd.firstboot=off"
        with boot(PC, disk, folder, kernel, initrd, command_line) as machine:
            machine.attempt("systemctl is-system-running --wait")
            untouched = machine.run(_SNAPSHOT)
            _install(machine)
            _install_again(machine)
            machine.run("sync")
        with boot(PC, disk, folder, kernel, initrd, command_line) as machine:
            _play_after_reboot(machine, folder)
            _uninstall(machine, untouched)


def _install(machine: Machine) -> None:
    status, said = machine.attempt(f"umask 077; {_INSTALL} || ! cat /var/log/stomptune-install.log", _INSTALL_SECONDS)
    check(status == 0, "the installer succeeds", said.decode()[-4000:])
    check(all(name in said.decode() for name in LEFT_OUT), "it adds the missing Debian packages", said)
    check(machine.run("systemctl is-active stomptune || true") == "active", "the service is active")
    config = machine.run("cat /boot/firmware/config.txt")
    check(config.startswith(CONFIG_TXT) and "i2c_arm_baudrate=400000" in config, "config.txt sets 400 kHz", config)


def _install_again(machine: Machine) -> None:
    machine.run(f"{_AS_PEDAL} presets import {INSIDE_FOLDER}/presets.toml")
    machine.run("sed -i 's/^period =.*/period = 256/; s/^periods =.*/periods = 8/' /boot/firmware/hardware.toml")
    state = f"{_SNAPSHOT}\nsystemctl show -p InvocationID -p ActiveState stomptune"
    before = machine.run(state)
    machine.run(_INSTALL)
    _check_same(before, machine.run(state), "a second run changes no file and does not restart the pedal")

    machine.run(f"cp {CLONE}/README.md readme; echo >>{CLONE}/README.md; mv {WHEELS} {WHEELS}.gone")
    status, said = machine.attempt(_INSTALL)
    machine.run(f"cp readme {CLONE}/README.md")
    check(status == 1 and b"Check the network" in said.splitlines()[-1], "an update with no packages says so", said)
    _check_same(before, machine.run(state), "the failed update leaves the earlier install running")


def _play_after_reboot(machine: Machine, folder: Path) -> None:
    machine.run(f"{INSIDE_FOLDER}/rig card")
    machine.wait_until("systemctl is-active stomptune")
    check_recording_is_corrected(machine, folder)
    journal = machine.run("journalctl --unit stomptune --no-pager")
    check("Compiling" not in journal, "the service starts at boot, and has never compiled", journal)
    granted = machine.run("cat /proc/asound/Loopback/pcm0c/sub0/hw_params")
    check("period_size: 256" in granted, "it plays with the owner's hardware.toml", granted)
    check("Last song" in machine.run(f"{_AS_PEDAL} presets list"), "the owner's preset is still there")


def _uninstall(machine: Machine, untouched: str) -> None:
    presets = "cat /var/lib/stomptune/store-? /boot/firmware/hardware.toml"
    before = machine.run(presets)
    machine.run(f"{_INSTALL} --uninstall")
    check(machine.attempt("pgrep --uid stomptune")[0] == 1, "the uninstall stops the pedal")
    _check_same(before, machine.run(presets), "it keeps the presets and the edited hardware.toml")
    machine.run(f"{_INSTALL} --uninstall --purge")
    _check_same(untouched, machine.run(_SNAPSHOT), "after --purge, the packages, files and users are as they were")


def _check_same(before: str, after: str, claim: str) -> None:
    changes = difflib.unified_diff(before.splitlines(), after.splitlines(), lineterm="", n=0)
    check(before == after, claim, "\n".join(changes))
