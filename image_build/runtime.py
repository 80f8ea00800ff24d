"""The runtime stage: the base, less what a pedal has no use for, plus a venv with the pinned libraries."""

import shutil
import sys
from pathlib import Path

from image_build.commands import copy_tree, run, run_inside
from image_build.layout import PACKAGE, PYTHON_VERSION, SITE_PACKAGES, VENV, Architecture

PYTHON_PINS = PACKAGE / "pins/python.txt"
INPUTS = [Path(__file__), PYTHON_PINS]

# With no driver on the card, nothing can turn a radio on.
RADIO_MODULES = ("drivers/net/wireless", "drivers/bluetooth", "net/wireless", "net/mac80211", "net/bluetooth")
_BULKY_MODULES = (
    *(f"drivers/gpu/drm/{name}" for name in ("amd", "i915", "msm", "nouveau", "radeon", "xe")),
    *("drivers/infiniband", "drivers/media/dvb-frontends", "drivers/media/pci", "drivers/media/usb"),
)
# Only `render --plot` imports these, so they can do without bytecode, which is slow to make under emulation.
_NOT_PRECOMPILED = "/(matplotlib|mpl_toolkits|fontTools|numba/cuda/(kernels|simulator))/"


def wheel_options(architecture: Architecture) -> list[str]:
    """Tell the host's pip which wheels the image can load."""
    tags = ["manylinux2014", *(f"manylinux_2_{glibc}" for glibc in range(17, 42))]
    platforms = [f"--platform={tag}_{architecture.machine}" for tag in tags]
    return ["--only-binary=:all:", f"--python-version={PYTHON_VERSION}", *platforms]


def kernel_release(root: Path) -> str:
    (modules,) = (root / "usr/lib/modules").iterdir()
    return modules.name


def make_runtime(root: Path, base: Path, architecture: Architecture) -> None:
    copy_tree(base, root)
    _drop_modules(root)
    run_inside(root, "python3", "-m", "venv", "--without-pip", "--system-site-packages", f"/{VENV}")
    libraries = root / SITE_PACKAGES
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-compile", "--require-hashes"]
    pip += ["--ignore-requires-python"]  # it would check the host's Python, not the image's
    run(*pip, *wheel_options(architecture), "--target", libraries, "--requirement", PYTHON_PINS)
    # The scripts in bin/ name the host's Python.
    for unwanted in (libraries / "bin", *libraries.rglob("tests")):
        shutil.rmtree(unwanted, ignore_errors=True)
    run_inside(root, "python3", "-m", "compileall", "-q", "-j0", "-x", _NOT_PRECOMPILED, f"/{SITE_PACKAGES}")


def _drop_modules(root: Path) -> None:
    release = kernel_release(root)
    for name in (*RADIO_MODULES, *_BULKY_MODULES):
        if (folder := root / "usr/lib/modules" / release / "kernel" / name).exists():
            shutil.rmtree(folder)
    run("depmod", "--basedir", root, release)
