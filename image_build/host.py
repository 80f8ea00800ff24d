"""What the build needs of the computer that it runs on."""

import os
import platform
import shutil
from pathlib import Path

from image_build.commands import PRIVATE, SEARCH_PATH, run
from image_build.errors import BuildError
from image_build.layout import Architecture

PUBLIC_MIRROR = "http://deb.debian.org/debian"
PACKAGE_OF_TOOL = {
    "mmdebstrap": "mmdebstrap",
    "unshare": "util-linux",
    "sfdisk": "fdisk",
    "mke2fs": "e2fsprogs",
    "mkfs.vfat": "dosfstools",
    "mcopy": "mtools",
    "depmod": "kmod",
    "fdtput": "device-tree-compiler",
    "xz": "xz-utils",
    "cpio": "cpio",
}
_PACKAGE_OF_FOREIGN_TOOL = {"arch-test": "arch-test"}


def check_host(architecture: Architecture) -> None:
    foreign = platform.machine() != architecture.machine
    check_tools(PACKAGE_OF_TOOL | (_PACKAGE_OF_FOREIGN_TOOL if foreign else {}))
    if os.geteuid():
        raise BuildError("the build needs root, to own the image's files and to chroot; run: sudo make image")
    try:
        run(*PRIVATE, "true")
    except BuildError:
        raise BuildError("cannot make a mount namespace; a container needs the right to (CAP_SYS_ADMIN)") from None
    if foreign:
        _enable_emulation(architecture)


def check_tools(package_of_tool: dict[str, str], search_path: str = SEARCH_PATH) -> None:
    missing = {tool: package for tool, package in package_of_tool.items() if not shutil.which(tool, path=search_path)}
    if missing:
        packages = " ".join(sorted(set(missing.values())))
        raise BuildError(f"cannot find {', '.join(missing)}; as root, run: apt-get install {packages}")


def check_space(folder: Path, needed_gb: float) -> None:
    free_gb = shutil.disk_usage(folder).free / 1e9
    if free_gb < needed_gb:
        raise BuildError(f"too little disk: the build needs {needed_gb:g} GB in {folder}, and {free_gb:.1f} GB is free")


def debian_mirror() -> str:
    """The one that this computer's apt uses, if it is a Debian."""
    try:
        addresses = run("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian").split()
    except BuildError:
        addresses = []
    return next((address.rstrip("/") for address in addresses if "://" in address), PUBLIC_MIRROR)


def _enable_emulation(architecture: Architecture) -> None:
    try:
        run("arch-test", architecture.name)
    except BuildError:
        try:  # nothing registers the emulator at boot where there is no systemd
            run("update-binfmts", "--enable", f"qemu-{architecture.machine}")
            run("arch-test", architecture.name)
        except BuildError:
            cure = "as root, run: apt-get install qemu-user-static binfmt-support"
            raise BuildError(f"cannot run {architecture.name} programs; {cure}") from None
