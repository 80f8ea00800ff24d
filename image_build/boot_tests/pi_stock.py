"""The yardstick for the boot: the plain Debian root that the image is made from, with Debian's own initramfs."""

import tempfile
from pathlib import Path

from image_build.boot_tests import pi_card
from image_build.boot_tests.harness.disk import WHOLE_DISK, Disk, run_tool
from image_build.disk import make_ext4, room_for_mib
from image_build.layout import BUILD, PI, base_root
from image_build.runtime import kernel_release
from image_build.stages import Stages

# The serial login would take the agent's port.
_COMMAND_LINE = "root=LABEL=stock rw rootwait quiet systemd.mask=serial-getty@ttyS1.service"


def stock_boot_seconds(folder: Path) -> float:
    """Measured once for each root, emulator and way of measuring."""
    root = base_root(PI.name)

    def measure(result: Path) -> None:
        (result / "seconds").write_text(str(_boot(root, folder)))

    emulator = run_tool("qemu-system-aarch64", "--version").decode()
    inputs: list[str | Path] = [root.name, emulator, Path(__file__), Path(pi_card.__file__)]
    stages = Stages(BUILD / "stages/stock")
    with stages.locked():
        return float((stages.get("stock-boot", inputs, measure) / "seconds").read_text())


def _boot(root: Path, folder: Path) -> float:
    folder.mkdir(exist_ok=True)
    release = kernel_release(root)
    kernel, initrd = root / f"boot/vmlinuz-{release}", root / f"boot/initrd.img-{release}"
    device_tree = root / f"usr/lib/linux-image-{release}/broadcom" / pi_card.DEVICE_TREE
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        disk = Disk(Path(scratch, "stock.img"))
        make_ext4(root, disk.path, "stock", room_for_mib(root))
        disk.add_agent(WHOLE_DISK)
        # With no machine id this would be a first boot, which does more.
        disk.add({"/etc/machine-id": b"1" * 32 + b"\n"}, WHOLE_DISK)
        with pi_card.boot_pi(disk, folder, kernel, initrd, device_tree, _COMMAND_LINE) as machine:
            return pi_card.seconds_to_multi_user(machine)
