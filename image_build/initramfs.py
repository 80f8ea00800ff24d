"""A tiny initramfs. Debian's kernel needs one, because ext4 and the SD card's drivers are modules."""

import lzma
import shutil
import tempfile
from pathlib import Path

from image_build.commands import run
from image_build.layout import PACKAGE, Architecture
from image_build.runtime import kernel_release

_TOOLS = ("sh", "dd", "insmod", "mount", "umount", "run-init", "sleep")
# Written by scripts/bootstrap, so that Debian's own initramfs reaches the same disks.
_MODULE_LIST = "usr/share/initramfs-tools/modules.d/root-disk"


def write_initramfs(root: Path, destination: Path, architecture: Architecture) -> None:
    with tempfile.TemporaryDirectory() as name:
        tree = Path(name)
        for folder in ("bin", "dev", "modules", "proc", "root", "sys", "usr/lib"):
            (tree / folder).mkdir(parents=True)
        (tree / "lib").symlink_to("usr/lib")
        shutil.copy(PACKAGE / "scripts/early-init", tree / "init")
        for tool in _TOOLS:
            shutil.copy(root / "usr/lib/klibc/bin" / tool, tree / "bin")
        for library in root.glob("usr/lib/klibc-*.so"):
            shutil.copy(library, tree / "usr/lib")
        # Only the watchdog's driver can restart a Pi. It goes first, so that a panic in any other ends in a reboot.
        names = [architecture.watchdog_module, *(root / _MODULE_LIST).read_text().split()]
        for number, module in enumerate(_modules_in_order(root, names)):
            (tree / f"modules/{number:02}-{module.stem}").write_bytes(lzma.decompress(module.read_bytes()))
        pack = 'cd "$0" && find . -mindepth 1 | sort | cpio --quiet --create --format=newc --owner=0:0 -O "$1"'
        run("sh", "-c", pack, tree, destination)


def _modules_in_order(root: Path, names: list[str]) -> list[Path]:
    """Each after those it needs. One that is built into the kernel is left out."""
    options = ["--dirname", str(root), "--set-version", kernel_release(root), "--config", "/dev/null"]
    steps = run("modprobe", *options, "--show-depends", "--all", *names)
    paths = (line.removeprefix("insmod ").partition(".ko.xz")[0] for line in steps.splitlines() if ".ko.xz" in line)
    return [Path(f"{path}.ko.xz") for path in dict.fromkeys(paths)]
