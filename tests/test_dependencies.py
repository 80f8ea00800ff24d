"""What the code imports and what pyproject.toml declares are the same libraries."""

import ast
import re
import sys
import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from image_build.layout import PROJECT

DESCRIBED = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))
GROUPS = {"plain": DESCRIBED["project"]["dependencies"], **DESCRIBED["project"]["optional-dependencies"]}
# Each folder, and the extras that it may lean on.
EXTRAS = {
    "stomptune": ["pedal", "rpi-gpio", "sim"],
    "image_build": ["image"],
    "benchmarks": ["pedal", "sim", "dev", "bench"],
    **{folder: ["pedal", "sim", "dev"] for folder in ("scripts", "testkit", "tests", "tools")},
}
# Modules whose library has another name.
LIBRARIES = {
    "alsaaudio": "pyalsaaudio",
    "parselmouth": "praat-parselmouth",
    "PIL": "pillow",
    "pygame": "pygame-ce",
    "RPi": "rpi-gpio",
    "rtmidi": "python-rtmidi",
}
RUN_AS_COMMANDS = {"import-linter", "mypy", "pytest-xdist", "ruff", "setuptools"}
NOT_A_LIBRARY = {*sys.stdlib_module_names, *EXTRAS, "absent_library"}
IN_THE_GUEST = PROJECT / "image_build/boot_tests/inside"  # it runs on the pedal's libraries, not the build host's


def imported_modules(source):
    """Also those named in strings: `require("x", extra)`, `import_module("x")` and `map(import_module, [...])`."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import(names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module, level=0):
                yield module
            case ast.Call(ast.Name("require") | ast.Attribute(attr="import_module"), [ast.Constant(module), *_]):
                yield module
            case ast.Call(ast.Name("map"), [ast.Attribute(attr="import_module"), ast.Tuple(names) | ast.List(names)]):
                yield from (name.value for name in names)


def library_of(module):
    top, *rest = module.split(".")
    return canonicalize_name(f"luma.{rest[0]}" if top == "luma" else LIBRARIES.get(top, top))


def imported_libraries(folder):
    paths = (path for path in (PROJECT / folder).rglob("*.py") if not path.is_relative_to(IN_THE_GUEST))
    modules = {module for path in paths for module in imported_modules(path.read_bytes())}
    return {library_of(module) for module in modules if module.partition(".")[0] not in NOT_A_LIBRARY}


def declared(*groups):
    requirements = (Requirement(line) for group in groups for line in GROUPS[group])
    return {canonicalize_name(requirement.name): requirement.specifier for requirement in requirements}


@pytest.mark.parametrize("folder", EXTRAS)
def test_every_imported_library_is_declared(folder):
    assert imported_libraries(folder) - declared("plain", *EXTRAS[folder]).keys() == set()


def test_users_install_nothing_that_the_package_does_not_import():
    assert declared("plain", *EXTRAS["stomptune"]).keys() - imported_libraries("stomptune") == set()


def test_contributors_install_nothing_that_is_not_used():
    assert declared(*GROUPS).keys() - set().union(*map(imported_libraries, EXTRAS)) == RUN_AS_COMMANDS


@pytest.mark.parametrize("library", ["numba", "llvmlite"])
def test_a_library_whose_internals_are_used_is_capped_just_above_its_pin(library):
    pins = (PROJECT / "image_build/pins/python.txt").read_text()
    minor = int(re.search(rf"^{library}==0\.(\d+)", pins, re.MULTILINE)[1])
    allowed = declared("plain")[library]
    assert f"0.{minor + 1}" not in allowed
    assert metadata.version(library) in allowed
