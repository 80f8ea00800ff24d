"""Debian packages: adding what is missing, and remembering it so that an uninstall can take it back."""

import re

from image_build.installer.machine import RECORDS, Machine, replace_file

NEEDED = {
    # Its python3-alsaaudio is too old and pyalsaaudio has no wheel, so pip compiles it.
    "bookworm": ("python3-venv", "alsa-utils", "gcc", "libc6-dev", "python3-dev", "libasound2-dev"),
    "trixie": ("python3-venv", "alsa-utils", "python3-alsaaudio", "python3-rtmidi"),
}
_ADDED = f"{RECORDS}/added-packages"
_APT = ("apt-get", "--yes", "--quiet", "-o", "DPkg::Lock::Timeout=120")


def add_missing(machine: Machine, release: str) -> None:
    before = _installed(machine)
    missing = [name for name in NEEDED[release] if name not in before]
    if not missing:
        return
    print(f"Installing {', '.join(missing)}.", flush=True)
    machine.succeeds(*_APT, "update")  # one dead source need not matter; the install says if it does
    try:
        failure = "apt could not install the packages. Check the network"
        machine.run(*_APT, "install", "--no-install-recommends", "--no-remove", *missing, failure=failure)
    finally:
        if added := _recorded(machine) | (_installed(machine) - before):
            machine.path(RECORDS).mkdir(parents=True, exist_ok=True)
            replace_file(machine.path(_ADDED), "".join(f"{name}\n" for name in sorted(added)).encode())


def remove_added(machine: Machine) -> list[str]:
    """Returns those that stay, because something installed since then uses them."""
    added = _recorded(machine) & _installed(machine)
    if added:
        failure = "apt could not remove the packages that the installer added"
        if asked_for := sorted(added.intersection(name for names in NEEDED.values() for name in names)):
            machine.run("apt-mark", "auto", *asked_for, failure=failure)
        unused = added & _would_remove(machine, "-o", "APT::AutoRemove::SuggestsImportant=false", "autoremove")
        if unused and _would_remove(machine, "remove", *sorted(unused)) <= added:
            machine.run(*_APT, "purge", *sorted(unused), failure=failure)
    machine.path(_ADDED).unlink(missing_ok=True)
    return sorted(added & _installed(machine))


def _would_remove(machine: Machine, *request: str) -> set[str]:
    plan = machine.run("apt-get", "--simulate", *request, failure="apt could not plan the removal of packages")
    return set(re.findall(r"^Remv ([^\s:]+)", plan, re.MULTILINE))


def _installed(machine: Machine) -> set[str]:
    listing = machine.run(
        "dpkg-query", "--show", r"--showformat=${db:Status-Status} ${Package}\n", failure="Cannot list the packages"
    )
    return set(re.findall(r"^(?:installed|triggers-\w+) (\S+)$", listing, re.MULTILINE))


def _recorded(machine: Machine) -> set[str]:
    record = machine.path(_ADDED)
    return set(record.read_text(encoding="utf-8").split()) if record.exists() else set()
