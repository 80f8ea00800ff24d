"""The installer takes the libraries that were tried, not the newest."""

import re
import shutil
from dataclasses import dataclass, field

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from image_build import pins_update
from image_build.installer import packages, program
from image_build.installer.machine import PROGRAM, Machine
from image_build.layout import PROJECT
from image_build.runtime import PYTHON_PINS


@dataclass
class PipWatcher(Machine):
    """Keeps each pip command, with the text of the pins that it would read."""

    installs: list = field(default_factory=list)

    def execute(self, command):
        if "pip" in command:
            pins = command[command.index("--requirement") + 1] if "--requirement" in command else None
            self.installs.append((command, pins and self.path(pins.replace(PROGRAM, program.STAGING)).read_text()))
        return 0, ""


@pytest.fixture
def machine(tmp_path):
    (tmp_path / "pi/opt").mkdir(parents=True)
    return PipWatcher(tmp_path / "pi")


@pytest.fixture
def source(tmp_path):
    for name in ("systemd", "image_build/installer", "image_build/pins"):
        shutil.copytree(PROJECT / name, tmp_path / "source" / name)
    return tmp_path / "source"


def hashed_versions(path):
    return dict(re.findall(r"^(\S+)==(\S+) \\\n +--hash=sha256:", path.read_text(), re.MULTILINE))


@pytest.mark.parametrize(
    ("release", "pins"), [("trixie", PYTHON_PINS), ("bookworm", PYTHON_PINS.with_name("python-bookworm.txt"))]
)
def test_the_pins_go_in_first_and_are_checked_against_their_hashes(machine, source, release, pins):
    program.build(machine, source, release)
    (libraries, text), (pedal, _) = machine.installs
    assert text == pins.read_text()
    assert "--require-hashes" in libraries
    assert pedal[-1].endswith("[pedal]")


@pytest.mark.parametrize("release", packages.NEEDED)
def test_new_pins_make_an_install_out_of_date(machine, source, release):
    program.build(machine, source, release)
    machine.path(program.STAGING).replace(machine.path(PROGRAM))
    assert program.is_current(machine, source)
    (source / program.PINS[release]).write_text("numba==99\n")
    assert not program.is_current(machine, source)


@pytest.mark.parametrize("release", packages.NEEDED)
def test_the_pins_meet_the_requirements_so_that_pip_replaces_none(release):
    pinned = hashed_versions(PROJECT / program.PINS[release])
    for wanted in map(Requirement, pins_update.wanted_libraries()):
        assert pinned[canonicalize_name(wanted.name)] in wanted.specifier


def test_every_release_compiles_the_engine_with_the_images_tools():
    image = hashed_versions(PYTHON_PINS)
    for path in program.PINS.values():
        pinned = hashed_versions(PROJECT / path)
        assert all(pinned[name] == image[name] for name in ("numba", "llvmlite", "rocket-fft")), path
