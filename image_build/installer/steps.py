"""Install and uninstall. Everything slow or likely to fail comes before the pedal in use is touched."""

import contextlib
import os
import shutil
from pathlib import Path

from image_build.installer import checks, config_txt, packages, program
from image_build.installer.machine import BOOT, HARDWARE, PROGRAM, RECORDS, SERVICE, STATE, USER, Machine, replace_file
from image_build.installer.program import LINKS, STAGING

# It exists only until the new program has started. Empty, it means that there was no earlier one.
_PREVIOUS = "/opt/.stomptune-previous"
_HARDWARE_AS_GIVEN = f"{RECORDS}/hardware.toml"
_CONFIG_TXT = f"{BOOT}/config.txt"


def install(machine: Machine, source: Path) -> None:
    release = checks.check_system(machine)
    _roll_back(machine)  # a run that a power cut ended
    current = program.is_current(machine, source)
    if not current:
        checks.check_space(machine)
    packages.add_missing(machine, release)
    config = machine.path(_CONFIG_TXT)
    try:
        if not current:
            program.build(machine, source, release)
            _swap_in(machine)
        _provide_hardware_config(machine, source)
        _activate(machine)
        needs_reboot = _update(config, config_txt.with_block(config.read_bytes()))
        if not current:
            machine.path(_PREVIOUS).rename(machine.path(STAGING))  # the point of no return
    except BaseException:
        _roll_back(machine)
        raise
    _delete(machine.path(STAGING))
    os.sync()
    print("stomptune is up to date." if current else "stomptune is installed.", end=" ")
    print("It is running, and starts at every boot." if machine.booted else "It starts at the next boot.")
    print(f"The card, pins and display are set in {HARDWARE}.")
    if needs_reboot:
        print("Reboot to turn on I2C for the display.")


def uninstall(machine: Machine, purge: bool) -> None:
    checks.check_may_change(machine)
    config = machine.path(_CONFIG_TXT)
    if config.exists():
        _update(config, config_txt.without_block(config.read_bytes()))
    _deactivate(machine)
    for folder in (_PREVIOUS, PROGRAM):
        _discard(machine, folder)
    _take_back_hardware_config(machine)
    if purge:
        machine.path(HARDWARE).unlink(missing_ok=True)
        _delete(machine.path(STATE))
    _take_back_unused_account(machine)
    if in_use := packages.remove_added(machine):
        print(f"Kept packages that others now use: {', '.join(in_use)}.")
    _delete(machine.path(RECORDS))
    os.sync()
    print("stomptune is not installed any more.")
    if kept := [name for name in (STATE, HARDWARE) if machine.path(name).exists()]:
        print(f"Kept your {' and '.join(kept)}. Add --purge to delete what is kept.")


def _swap_in(machine: Machine) -> None:
    os.sync()  # or a power cut could leave the new name on empty files
    _stop(machine)
    machine.path(PROGRAM).rename(machine.path(_PREVIOUS))
    _remove_units(machine, _PREVIOUS)
    machine.path(STAGING).rename(machine.path(PROGRAM))


def _roll_back(machine: Machine) -> None:
    """Clears away an unfinished install, and brings back the one before it. It can be cut short and repeated."""
    previous, in_use = machine.path(_PREVIOUS), machine.path(PROGRAM)
    _delete(machine.path(STAGING))
    if previous.exists():
        _deactivate(machine)
        _discard(machine, PROGRAM)
        previous.rename(in_use)
        if _has_units(machine, PROGRAM):
            _activate(machine)
            print("The earlier install is back.")
        else:
            _take_back_hardware_config(machine)
            _take_back_unused_account(machine)
    with contextlib.suppress(OSError):
        in_use.rmdir()  # only if it is the empty mount point of a first build


def _activate(machine: Machine) -> None:
    machine.run(f"{PROGRAM}/systemd/install-files", "/", failure="The units could not be installed")
    machine.run("systemd-tmpfiles", "--create", "stomptune.conf", failure=f"{STATE} could not be made")
    for name, target in LINKS.items():
        machine.path(name).parent.mkdir(parents=True, exist_ok=True)
        if not machine.path(name).is_symlink():
            machine.path(name).symlink_to(target)
    if machine.booted:
        machine.run("systemctl", "daemon-reload", failure="systemd could not read the units")
        # The pedal plays without these, and the next boot does them again.
        machine.succeeds("systemctl", "restart", "systemd-modules-load.service")
        machine.succeeds("udevadm", "control", "--reload")
        machine.succeeds("udevadm", "trigger", "--settle", "-s", "gpio", "-s", "i2c-dev", "-s", "sound", "-s", "usb")
        machine.run("systemctl", "start", SERVICE, failure=f"The pedal did not start (journalctl -u {USER} says why)")


def _deactivate(machine: Machine) -> None:
    _stop(machine)
    _remove_units(machine, PROGRAM)
    for name, target in LINKS.items():
        if machine.path(name).is_symlink() and machine.path(name).readlink() == Path(target):
            machine.path(name).unlink()
    with contextlib.suppress(OSError):
        machine.path("/etc/stomptune").rmdir()
    if machine.booted:
        machine.run("systemctl", "daemon-reload", failure="systemd could not read the units")
        machine.succeeds("systemctl", "reset-failed", SERVICE)
        machine.succeeds("udevadm", "control", "--reload")


def _stop(machine: Machine) -> None:
    if machine.booted and machine.succeeds("systemctl", "cat", SERVICE):
        machine.run("systemctl", "stop", SERVICE, failure="The pedal could not be stopped")


def _has_units(machine: Machine, folder: str) -> bool:
    return machine.path(f"{folder}/systemd/install-files").exists()


def _remove_units(machine: Machine, folder: str) -> None:
    """With the script that installed them, since another version may not know them all."""
    if _has_units(machine, folder):
        machine.run(f"{folder}/systemd/install-files", "/", "--remove", failure="The units could not be removed")


def _provide_hardware_config(machine: Machine, source: Path) -> None:
    if machine.path(HARDWARE).exists():
        return
    from_manual_install = machine.path("/etc/stomptune/hardware.toml")
    first = (
        from_manual_install if from_manual_install.is_file() else source / "stomptune/appliance/settings/hardware.toml"
    )
    machine.path(RECORDS).mkdir(parents=True, exist_ok=True)
    for name in (_HARDWARE_AS_GIVEN, HARDWARE):
        replace_file(machine.path(name), first.read_bytes())


def _take_back_hardware_config(machine: Machine) -> None:
    """Unless the owner wrote it or has edited it."""
    hardware, as_given = machine.path(HARDWARE), machine.path(_HARDWARE_AS_GIVEN)
    if hardware.exists() and as_given.exists() and hardware.read_bytes() == as_given.read_bytes():
        hardware.unlink()
    as_given.unlink(missing_ok=True)


def _take_back_unused_account(machine: Machine) -> None:
    """The user stays while there are presets for it to own."""
    state = machine.path(STATE)
    with contextlib.suppress(OSError):
        state.rmdir()
    accounts = [line.split(":") for line in machine.path("/etc/passwd").read_text(errors="replace").splitlines()]
    # A builder may well have named their own login after the pedal.
    if not state.exists() and any(fields[0] == USER and fields[-1].endswith("nologin") for fields in accounts):
        machine.run("userdel", USER, failure=f"The user {USER} could not be removed")


def _update(path: Path, content: bytes) -> bool:
    changed = path.read_bytes() != content
    if changed:
        replace_file(path, content)
    return changed


def _discard(machine: Machine, folder: str) -> None:
    """Renames it first, so that half a program is never taken for a whole one."""
    _delete(machine.path(STAGING))
    if machine.path(folder).exists():
        _delete(machine.path(folder).rename(machine.path(STAGING)))


def _delete(folder: Path) -> None:
    if folder.exists():
        shutil.rmtree(folder)
