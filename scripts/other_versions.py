"""Runs the tests on the lowest versions that pyproject.toml declares, and on those of the SD card image.

Each set has a venv of its own in build/versions/. PYTHON names an interpreter that is not found otherwise.
"""

import argparse
import os
import re
import subprocess
import sys
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from image_build import debian_base
from image_build.layout import BUILD, PI, PROJECT, PYTHON_VERSION
from image_build.runtime import PYTHON_PINS
from stomptune.support.errors import UserError

_DEBIAN_NAMES = {"pyalsaaudio": "python3-alsaaudio", "python-rtmidi": "python3-rtmidi"}


class Versions(NamedTuple):
    python: str
    libraries: list[str]  # each as name==version
    extras: str


def lowest_versions() -> Versions:
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    bounds = (re.match(r"([\w.-]+)>=([\w.]+)", requirement) for group in groups for requirement in group)
    libraries = sorted({f"{bound[1]}=={bound[2]}" for bound in bounds if bound})
    return Versions(
        project["requires-python"].removeprefix(">="), libraries, ",".join(project["optional-dependencies"])
    )


def image_versions() -> Versions:
    libraries = re.findall(r"^\S+==\S+", PYTHON_PINS.read_text(encoding="utf-8"), re.MULTILINE)
    debian = debian_base.pinned_versions(PI)
    libraries += [f"{name}=={debian[package].partition('-')[0]}" for name, package in _DEBIAN_NAMES.items()]
    return Versions(PYTHON_VERSION, libraries, "pedal,sim,dev")


_SETS: dict[str, Callable[[], Versions]] = {"lowest": lowest_versions, "image": image_versions}


def find_python(version: str) -> str:
    pyenv = Path(os.environ.get("PYENV_ROOT", "~/.pyenv")).expanduser()
    from_pyenv = map(str, sorted(pyenv.glob(f"versions/{version}.*/bin/python")))
    for candidate in (os.environ.get("PYTHON"), f"python{version}", "python3", *from_pyenv):
        if candidate and _version_of(candidate) == version:
            return candidate
    raise UserError(
        f"There is no Python {version} here. Install one, with its headers and venv module, and name it: "
        f"make test-versions PYTHON=/path/to/python{version}"
    )


def _version_of(python: str) -> str | None:
    try:
        said = subprocess.run([python, "--version"], capture_output=True, text=True, check=False).stdout
    except OSError:
        return None
    found = re.match(r"Python (\d+\.\d+)", said)
    return found[1] if found else None


def _install(folder: Path, python: str, versions: Versions) -> None:
    constraints, own_python = folder / "constraints.txt", folder / "bin/python"
    if not constraints.exists() or _version_of(str(own_python)) != versions.python:
        _run_quietly(python, "-m", "venv", "--clear", folder, failure=f"{python} cannot make a venv.")
    constraints.write_text("".join(f"{library}\n" for library in versions.libraries), encoding="utf-8")
    wanted = ("--constraint", constraints, "--editable", f"{PROJECT}[{versions.extras}]")
    _run_quietly(own_python, "-m", "pip", "install", *wanted, failure="pip cannot install these versions.")


def _run_quietly(*command: str | Path, failure: str) -> None:
    """pip's own --quiet would also hide which versions conflict."""
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    if done.returncode:
        print(done.stdout, file=sys.stderr)
        raise UserError(f"{failure} Its output is above.")


def _tests_pass(folder: Path) -> bool:
    # In one folder, two releases of numba would overwrite each other's compiled code.
    environment = os.environ | {"STOMPTUNE_CACHE_DIR": str(folder / "engine")}
    pytest = [f"{folder}/bin/python", "-m", "pytest", "-n", "auto", "-o", f"cache_dir={folder}/pytest"]
    return subprocess.run(pytest, cwd=PROJECT, env=environment, check=False).returncode == 0


def _failing_sets(names: list[str]) -> list[str]:
    sets = {name: _SETS[name]() for name in names}
    pythons = {name: find_python(versions.python) for name, versions in sets.items()}  # before any long wait
    failing = []
    for name, versions in sets.items():
        print(f"The {name} versions: Python {versions.python}, {', '.join(versions.libraries)}", flush=True)
        folder = BUILD / "versions" / name
        _install(folder, pythons[name], versions)
        if not _tests_pass(folder):
            failing.append(name)
    return failing


def main() -> str | None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", choices=_SETS, help="one set in place of both")
    only = parser.parse_args().only
    try:
        failing = _failing_sets([only] if only else list(_SETS))
    except UserError as error:
        return f"test-versions: {error}"
    return f"test-versions: Tests fail on the {' and the '.join(failing)} versions." if failing else None


if __name__ == "__main__":
    sys.exit(main())
