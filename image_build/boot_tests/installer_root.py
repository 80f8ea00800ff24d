"""A plain Debian disk dressed as Raspberry Pi OS, with its own apt repository and wheels in place of a network."""

import shutil
import sys
import tomllib
from pathlib import Path

from image_build.commands import PRIVATE, copy_tree
from image_build.commands import run as run_on_host
from image_build.disk import ROOT_LABEL, make_ext4
from image_build.installer.program import SOURCES
from image_build.layout import GUEST, PROJECT
from image_build.runtime import PYTHON_PINS, wheel_options

CLONE = "/home/pi/stomptune"
WHEELS = "/srv/wheels"
CONFIG_TXT = "dtparam=audio=on\n\n[cm5]\ndtoverlay=dwc2,dr_mode=host\n"
# The base root has these already. They are taken out, so that the installer has to use apt.
LEFT_OUT = ("python3-venv", "python3-rtmidi")
_DISK_MIB = 3584


def make_disk(base: Path, disk: Path) -> None:
    tree = disk.with_name("tree")
    try:
        copy_tree(base, tree)
        _add_apt_repository(tree)
        _add_wheelhouse(tree)
        _add_boot_partition(tree)
        _add_clone(tree)
        make_ext4(tree, disk, ROOT_LABEL, _DISK_MIB)
    finally:
        shutil.rmtree(tree, ignore_errors=True)


def _add_apt_repository(tree: Path) -> None:
    shutil.copyfile("/etc/resolv.conf", tree / "etc/resolv.conf")
    names = " ".join(LEFT_OUT)
    script = f"""
        apt-get update
        apt-get --yes -o APT::AutoRemove::SuggestsImportant=false autopurge {names}
        apt-get --yes --download-only --no-install-recommends install {names}
        mkdir /srv/debs
        mv /var/cache/apt/archives/*.deb /srv/debs
        rm -rf /var/lib/apt/lists/* /var/cache/apt/*.bin /etc/apt/sources.list.d/*
        echo 'deb [trusted=yes] file:/srv/debs ./' >/etc/apt/sources.list
        cd /srv/debs
        for deb in *.deb; do
            dpkg-deb --field "$deb"
            echo "Filename: ./$deb"
            echo "Size: $(stat -c %s "$deb")"
            echo "SHA256: $(sha256sum <"$deb" | cut -c -64)"
            echo
        done >Packages
    """
    run_on_host(*PRIVATE, "chroot", tree, "sh", "-ec", script)


def _add_wheelhouse(tree: Path) -> None:
    """The pinned libraries, and what builds the pedal's own wheel."""
    described = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))
    download = [sys.executable, "-m", "pip", "download", *wheel_options(GUEST), "--dest", f"{tree}{WHEELS}"]
    run_on_host(*download, "--no-deps", "--requirement", PYTHON_PINS)
    run_on_host(*download, *described["build-system"]["requires"])
    # Making bytecode for every library would take minutes under emulation.
    (tree / "etc/pip.conf").write_text(f"[global]\nno-index = yes\nfind-links = {WHEELS}\n[install]\ncompile = no\n")


def _add_boot_partition(tree: Path) -> None:
    fat = tree / "srv/firmware.img"
    run_on_host("mkfs.vfat", "-C", fat, "4096")
    run_on_host("mcopy", "-i", fat, "-", "::config.txt", stdin=CONFIG_TXT)
    (tree / "boot/firmware").mkdir(exist_ok=True)
    (tree / "etc/fstab").write_text("/srv/firmware.img /boot/firmware vfat loop 0 0\n")


def _add_clone(tree: Path) -> None:
    for name in (*SOURCES, "image_build/__init__.py", "image_build/installer"):
        copy = Path(f"{tree}{CLONE}", name)
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy_tree(PROJECT / name, copy)
