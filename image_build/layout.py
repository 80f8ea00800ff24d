"""Where the build's inputs and outputs lie, and what differs between the two architectures."""

from pathlib import Path
from typing import NamedTuple

from image_build.errors import BuildError

PACKAGE = Path(__file__).resolve().parent
PROJECT = PACKAGE.parent
BUILD = PROJECT / "build"
DIST = PROJECT / "dist"

# Inside the root.
PYTHON_VERSION = "3.13"
VENV = "opt/stomptune"
SITE_PACKAGES = f"{VENV}/lib/python{PYTHON_VERSION}/site-packages"
ENGINE_CACHE = f"{VENV}/cache"
ENVIRONMENT = "etc/stomptune/environment"


class Architecture(NamedTuple):
    name: str  # Debian's
    machine: str  # the kernel's, and the wheels'
    numba_cpu: str  # the oldest that must run the cached engine
    watchdog_module: str


PI = Architecture("arm64", "aarch64", "cortex-a53", "bcm2835_wdt")
GUEST = Architecture("amd64", "x86_64", "x86-64-v2", "i6300esb")
ARCHITECTURES = {architecture.name: architecture for architecture in (PI, GUEST)}


def built(arch: str) -> Path:
    """The latest build: disk.img, vmlinuz, initrd.img, cmdline.txt, and the trees root/ and boot/."""
    return _follow(BUILD / arch, arch)


def base_root(arch: str) -> Path:
    """The plain Debian root that the latest build started from."""
    return _follow(BUILD / f"{arch}-base", arch)


def _follow(link: Path, arch: str) -> Path:
    if not link.exists():
        raise BuildError(f"{link} is not there yet; run: python -m image_build --arch {arch}")
    return link.resolve()
