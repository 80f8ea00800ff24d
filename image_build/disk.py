"""Writes the partitioned disk as a plain file, with no loop device and no mount."""

import math
from pathlib import Path
from typing import NamedTuple

from image_build.commands import run

MIB = 2**20
BOOT_LABEL, ROOT_LABEL, DATA_LABEL = "STOMPTUNE", "stomptune-root", "stomptune-data"
# SD cards erase 4 MiB at a time, so a write to one partition never shares a block with another.
_ERASE_BLOCK_MIB = 4
BOOT_START_MIB = _ERASE_BLOCK_MIB
_BOOT_MIB = 128
_DATA_MIB = 64
_DATA_BLOCK_BYTES = 1024  # with larger blocks, so small a partition has no spare superblock
_ROOT_SPARE_MIB = 64


class Partition(NamedTuple):
    start_mib: int
    size_mib: int
    mbr_type: str

    @property
    def end_mib(self) -> int:
        return self.start_mib + self.size_mib


def room_for_mib(tree: Path) -> int:
    """The size of an ext4 file system that holds the tree."""
    content_mib = sum(math.ceil(path.lstat().st_size / 4096) * 4096 for path in tree.rglob("*")) / MIB
    return math.ceil((content_mib * 1.08 + _ROOT_SPARE_MIB) / _ERASE_BLOCK_MIB) * _ERASE_BLOCK_MIB


def make_ext4(
    tree: Path | None, disk: Path, label: str, size_mib: int, start_mib: int = 0, block_bytes: int = 4096
) -> None:
    # Left lazy, the tables would be written on the pedal, where the plug may be pulled.
    extended = f"offset={start_mib * MIB},nodiscard,lazy_itable_init=0,lazy_journal_init=0"
    options = ["-q", "-F", "-t", "ext4", "-b", str(block_bytes), "-I", "256", "-m", "0", "-L", label, "-E", extended]
    content: list[str | Path] = ["-d", tree] if tree else []
    run("mke2fs", *options, *content, disk, f"{size_mib}M")


def write_disk(disk: Path, boot_tree: Path, root_tree: Path) -> None:
    boot = Partition(BOOT_START_MIB, _BOOT_MIB, "c")
    root = Partition(boot.end_mib, room_for_mib(root_tree), "83")
    data = Partition(root.end_mib, _DATA_MIB, "83")
    with disk.open("wb") as file:
        file.truncate(data.end_mib * MIB)
    rows = (f"start={part.start_mib}MiB, size={part.size_mib}MiB, type={part.mbr_type}" for part in (boot, root, data))
    run("sfdisk", "--quiet", "--no-tell-kernel", disk, stdin="\n".join(["label: dos", *rows, ""]))
    sector, kib = str(boot.start_mib * MIB // 512), str(boot.size_mib * 1024)
    run("mkfs.vfat", "-F", "32", "-s", "1", "-n", BOOT_LABEL, "-h", sector, "--offset", sector, disk, kib)
    run("mcopy", "-s", "-i", boot_partition(disk), *sorted(boot_tree.iterdir()), "::")
    make_ext4(root_tree, disk, ROOT_LABEL, root.size_mib, root.start_mib)
    make_ext4(None, disk, DATA_LABEL, data.size_mib, data.start_mib, _DATA_BLOCK_BYTES)


def boot_partition(disk: Path) -> str:
    """As mtools' -i option names it."""
    return f"{disk}@@{BOOT_START_MIB * MIB}"
