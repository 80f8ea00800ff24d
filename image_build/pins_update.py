"""Moves the pins to the newest versions on offer."""

import hashlib
import re
import sys
import tempfile
import tomllib
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from image_build import debian_base
from image_build.commands import run
from image_build.installer.program import PINS
from image_build.layout import ARCHITECTURES, PROJECT, Architecture
from image_build.runtime import PYTHON_PINS, wheel_options
from image_build.stages import Stages

# These lack wheels for the image's Python.
_FROM_DEBIAN = ("pyalsaaudio", "python-rtmidi")
_BOOKWORM_PYTHON = "3.11"
_BOOKWORM_GLIBC_MINOR = 36


def wanted_libraries() -> list[str]:
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text())["project"]
    requirements = [*project["dependencies"], *project["optional-dependencies"]["pedal"]]
    return [requirement for requirement in requirements if not requirement.startswith(_FROM_DEBIAN)]


def update_python_pins() -> None:
    _write_pins(PYTHON_PINS, wheel_options)
    _write_pins(PROJECT / PINS["bookworm"], _bookworm_wheel_options)


def _bookworm_wheel_options(architecture: Architecture) -> list[str]:
    tags = ["manylinux2014", *(f"manylinux_2_{minor}" for minor in range(17, _BOOKWORM_GLIBC_MINOR + 1))]
    platforms = [f"--platform={tag}_{architecture.machine}" for tag in tags]
    return ["--only-binary=:all:", f"--python-version={_BOOKWORM_PYTHON}", *platforms]


def _write_pins(path: Path, options: Callable[[Architecture], list[str]]) -> None:
    hashes: defaultdict[str, set[str]] = defaultdict(set)
    with tempfile.TemporaryDirectory() as folder:
        for architecture in ARCHITECTURES.values():
            run(sys.executable, "-m", "pip", "download", "-d", folder, *options(architecture), *wanted_libraries())
        for wheel in Path(folder).glob("*.whl"):
            name, version, *_ = wheel.name.split("-")
            pin = f"{re.sub('[_.]', '-', name).lower()}=={version}"
            hashes[pin].add(f"--hash=sha256:{hashlib.sha256(wheel.read_bytes()).hexdigest()}")
    entries = (" \\\n    ".join([pin, *sorted(hashes[pin])]) for pin in sorted(hashes))
    path.write_text("\n".join(["# Written by `python -m image_build --update-pins`.", *entries, ""]))


def update_debian_pins(stages: Stages, architecture: Architecture, mirror: str) -> None:
    """Bootstraps with no pins, records the result, and keeps it as the base stage of the new pins."""
    root = stages.get("unpinned", [], lambda folder: debian_base.bootstrap(folder, architecture, mirror, {}))
    debian_base.pin_file(architecture).write_text(debian_base.as_text(debian_base.installed_versions(root)))
    base = stages.path("base", debian_base.inputs(architecture))
    run("rm", "-rf", base)
    root.rename(base)
