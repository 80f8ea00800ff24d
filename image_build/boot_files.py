"""The contents of the FAT partition."""

import re
import shutil
from pathlib import Path

from image_build.commands import run
from image_build.disk import ROOT_LABEL
from image_build.initramfs import write_initramfs
from image_build.layout import PACKAGE, PI, SITE_PACKAGES, Architecture
from image_build.runtime import kernel_release

CONFIG = PACKAGE / "config.txt"
HEADER_I2C_NODE = "/soc/i2c@7e804000"
I2C_HZ = 400_000
DWC2_NODE = "/soc/usb@7e980000"
COMMAND_LINE = (
    f"root=LABEL={ROOT_LABEL} ro console=tty1 quiet panic=1 "
    "isolcpus=3 irqaffinity=0-2 rcu_nocbs=3 cpufreq.default_governor=performance usbcore.autosuspend=-1"
)
_FIRMWARE = ("bootcode.bin", "start.elf", "fixup.dat", "start4.elf", "fixup4.dat")


def write_boot_files(boot: Path, root: Path, architecture: Architecture) -> None:
    release = kernel_release(root)
    boot.mkdir()
    shutil.copyfile(root / f"boot/vmlinuz-{release}", boot / "vmlinuz")
    write_initramfs(root, boot / "initrd.img", architecture)
    (boot / "cmdline.txt").write_text(f"{COMMAND_LINE}\n")
    shutil.copy(root / SITE_PACKAGES / "stomptune/appliance/settings/hardware.toml", boot)
    if architecture == PI:
        shutil.copy(CONFIG, boot)
        for name in _FIRMWARE:
            shutil.copy(root / "usr/lib/raspi-firmware" / name, boot)
        shutil.copyfile(root / "usr/share/doc/raspi-firmware/copyright", boot / "firmware-licence.txt")
        for name in re.findall(r"^device_tree=(.+)", CONFIG.read_text(), re.MULTILINE):
            shutil.copy(root / f"usr/lib/linux-image-{release}/broadcom" / name, boot)
            set_up_i2c(boot / name)
            force_usb_host(boot / name)


def set_up_i2c(device_tree: Path) -> None:
    """Mainline's trees have no parameters for config.txt to set, and number their buses as they find them."""
    run("fdtput", "--type", "u", device_tree, HEADER_I2C_NODE, "clock-frequency", str(I2C_HZ))
    run("fdtput", "--type", "s", device_tree, HEADER_I2C_NODE, "status", "okay")
    run("fdtput", "--type", "s", device_tree, "/aliases", "i2c1", HEADER_I2C_NODE)


def force_usb_host(device_tree: Path) -> None:
    """A Zero 2 W's port is otherwise a host only while the plug grounds its ID pin, and not all hubs and cables do."""
    if run("fdtget", device_tree, DWC2_NODE, "dr_mode").strip() == "otg":
        run("fdtput", "--type", "s", device_tree, DWC2_NODE, "dr_mode", "host")


def drop_unused_copies(root: Path) -> None:
    """The firmware reads only the FAT partition."""
    for path in (*root.glob("boot/firmware/*"), *root.glob("boot/vmlinuz-*"), *root.glob("boot/initrd.img-*")):
        run("rm", "--recursive", path)
    for link in (*root.glob("vmlinuz*"), *root.glob("initrd.img*")):
        link.unlink()
