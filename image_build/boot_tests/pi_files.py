"""Reads the released image for what QEMU skips: the files of the Pi's firmware and of config.txt."""

import hashlib
import re
from pathlib import Path

from image_build.boot_files import DWC2_NODE
from image_build.boot_tests.harness.checks import check
from image_build.boot_tests.harness.disk import BOOT, Disk, run_tool, scratch_disk
from image_build.boot_tests.pi_card import IMAGE
from image_build.disk import boot_partition

MINUTES = 1

_PI_3_FIRMWARE = ("bootcode.bin", "start.elf", "fixup.dat")
_PI_4_FIRMWARE = ("start4.elf", "fixup4.dat")  # its first loader is in an EEPROM
# For each board: the sections of config.txt that its firmware obeys, and its device tree's name for it.
BOARDS = {
    "Pi 3 B": (("pi3",), "raspberrypi,3-model-b", _PI_3_FIRMWARE),
    "Pi 3 B+": (("pi3", "pi3+"), "raspberrypi,3-model-b-plus", _PI_3_FIRMWARE),
    "Pi 3 A+": (("pi3", "pi3+", "board-type=0x0e"), "raspberrypi,3-model-a-plus", _PI_3_FIRMWARE),
    "Pi Zero 2 W": (("pi0", "pi0w", "pi02"), "raspberrypi,model-zero-2-w", _PI_3_FIRMWARE),
    "Pi 4": (("pi4",), "raspberrypi,4-model-b", _PI_4_FIRMWARE),
    "Pi 400": (("pi4", "pi400"), "raspberrypi,400", _PI_4_FIRMWARE),
}


def run(folder: Path) -> None:
    with scratch_disk(IMAGE, folder) as disk:
        _check_release()
        files = disk.path.parent / "fat"
        files.mkdir()
        run_tool("mcopy", "-s", "-i", boot_partition(disk.path), "::*", files)
        _check_partition(disk)
        for board in BOARDS:
            _check_board(board, files)
        check_initramfs(files / "initrd.img")


def settings_for(config: str, sections: tuple[str, ...]) -> dict[str, str]:
    """As the firmware reads config.txt: the last value in a section that applies wins."""
    settings, applies = {}, True
    for line in config.splitlines():
        if section := re.fullmatch(r"\[(.+)\]", line):
            applies = section[1] in ("all", *sections)
        elif applies and (setting := re.match(r"(\w+)[= ](\S+)", line)):
            settings[setting[1]] = setting[2]
    return settings


def runs_at_full_speed(settings: dict[str, str]) -> bool:
    """With a raised voltage, `force_turbo` would set the board's permanent overclock bit."""
    is_overclocked = any(key.startswith("over_voltage") or key.endswith("_freq") for key in settings)
    return (settings.get("initial_turbo"), settings.get("force_turbo")) == ("60", "1") and not is_overclocked


def needed_files(settings: dict[str, str], firmware: tuple[str, ...]) -> list[str]:
    named = [settings.get(key, f"(no {key} is set)") for key in ("kernel", "initramfs", "device_tree")]
    named += [settings[key] for key in ("start_file", "fixup_file", "armstub", "include") if key in settings]
    if overlay := settings.get("dtoverlay"):
        named.append(f"overlays/{overlay.split(',')[0]}.dtbo")
    return [*firmware, *named, settings.get("cmdline", "cmdline.txt"), "hardware.toml"]


def check_initramfs(initramfs: Path) -> None:
    names = run_tool("cpio", "--list", stdin=initramfs.read_bytes()).decode().split()
    modules = sorted(name for name in names if name.endswith(".ko"))
    check(modules[0].endswith("-bcm2835_wdt.ko"), "the initramfs first loads the driver that restarts a Pi", modules)


def _check_release() -> None:
    size_mb = IMAGE.stat().st_size / 1e6
    check(size_mb <= 350, f"the compressed image is at most 350 MB ({size_mb:.0f} MB)")
    with IMAGE.open("rb") as file:
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
    check(Path(f"{IMAGE}.sha256").read_text().split() == [checksum, IMAGE.name], "its checksum is right")


def _check_partition(disk: Disk) -> None:
    with disk.path.open("rb") as file:
        master_boot_record = file.read(512)
        file.seek(disk.span_bytes(BOOT).start)
        boot_sector = file.read(512)
    is_fat32 = master_boot_record[450] == 0x0C and boot_sector[82:87] == b"FAT32"
    check(is_fat32 and master_boot_record[510:] == b"\x55\xaa", "the card has an MBR, and its first partition is FAT32")


def _check_board(board: str, files: Path) -> None:
    sections, compatible, firmware = BOARDS[board]
    settings = settings_for((files / "config.txt").read_text(), sections)
    needed = needed_files(settings, firmware)
    missing = [name for name in needed if not ((files / name).is_file() and (files / name).stat().st_size)]
    check(not missing, f"the {board} finds its {len(needed)} files", missing)
    is_arm64 = (files / settings["kernel"]).read_bytes()[56:60] == b"ARM\x64"
    check(is_arm64 and settings.get("arm_64bit") == "1", "  and starts an arm64 kernel in 64-bit mode")
    check(runs_at_full_speed(settings), "  at full speed from the start, with no overclock", settings)

    def read(node: str, name: str) -> list[str]:
        return run_tool("fdtget", files / settings["device_tree"], node, name).decode().split()

    check(compatible in read("/", "compatible"), "  with its own device tree", read("/", "compatible"))
    (bus,) = read("/aliases", "i2c1")
    found = [*read(bus, "status"), *read(bus, "clock-frequency")]
    check(found == ["okay", "400000"], "  in which I2C bus 1 runs at 400 kHz", found)
    if firmware == _PI_3_FIRMWARE:  # on a Pi 4, this controller serves only the power socket
        check(read(DWC2_NODE, "dr_mode") == ["host"], "  and the USB port is a host", read(DWC2_NODE, "dr_mode"))
