"""The files to hand out: the compressed image, its checksum and its package list."""

import hashlib
import shutil
from importlib import metadata
from pathlib import Path

from image_build import debian_base
from image_build.commands import run
from image_build.errors import BuildError
from image_build.layout import SITE_PACKAGES

LIMIT_MB = 350


def python_versions(root: Path) -> dict[str, str]:
    return {found.name: found.version for found in metadata.distributions(path=[str(root / SITE_PACKAGES)])}


def make_release(folder: Path, built: Path) -> None:
    root = built / "root"
    libraries = python_versions(root)
    name = f"stomptune-{libraries['stomptune']}"
    image = folder / f"{name}.img.xz"
    # Higher levels save a tenth, and take several times as long.
    run("sh", "-c", 'xz -2 --threads=0 <"$0" >"$1"', built / "disk.img", image)
    if (size_mb := image.stat().st_size / 1e6) > LIMIT_MB:
        raise BuildError(f"the compressed image is {size_mb:.0f} MB, and the limit is {LIMIT_MB} MB")
    with image.open("rb") as file:
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
    (folder / f"{image.name}.sha256").write_text(f"{checksum}  {image.name}\n")
    debian = debian_base.as_text(debian_base.installed_versions(root))
    (folder / f"{name}.packages.txt").write_text(f"# Debian\n{debian}\n# Python\n{debian_base.as_text(libraries)}")


def publish(release: Path, destination: Path) -> Path:
    """No file gets its name until all are whole. Returns the image."""
    destination.mkdir(exist_ok=True)
    copies = {path: destination / f".{path.name}.part" for path in release.iterdir()}
    try:
        for path, copy in copies.items():
            shutil.copyfile(path, copy)
        for path, copy in copies.items():
            copy.replace(destination / path.name)
    finally:
        for copy in copies.values():
            copy.unlink(missing_ok=True)
    return destination / next(release.glob("*.img.xz")).name
