"""Builds /opt/stomptune beside the one in use: the venv, a copy of systemd/ and the compiled engine."""

import hashlib
import platform
import shutil
import sys
from pathlib import Path

from image_build.installer.machine import HARDWARE, PROGRAM, STATE, Machine

STAGING = "/opt/.stomptune-staging"
PYTHON = f"{PROGRAM}/bin/python"
# Links, so that these change and roll back with the folder.
LINKS = {"/etc/stomptune/environment": f"{PROGRAM}/environment", "/usr/local/bin/stomptune": f"{PROGRAM}/wrapper"}
FINGERPRINT = "source.sha256"
_WRAPPER = "image_build/installer/wrapper"
# trixie has the image's Python. bookworm's is too old for some of the image's libraries.
PINS = {"bookworm": "image_build/pins/python-bookworm.txt", "trixie": "image_build/pins/python.txt"}
SOURCES = ("pyproject.toml", "README.md", "LICENSE", "stomptune", "systemd", _WRAPPER, *PINS.values())
_LOAD_LIBRARIES = "import alsaaudio, gpiod, luma.oled.device, mido, numba, rocket_fft, rtmidi, stomptune.cli.main"
_LOAD_ENGINE = "from stomptune.appliance.engine_loader import load_engine; load_engine(44100)"
# A venv and numba's cache both record their paths. So each step sees the new folder under its final name, in a
# mount namespace of its own, while the running pedal still sees the old one.
_UNDER_FINAL_NAME = ("unshare", "--mount", "sh", "-c", 'mount --bind "$1" "$2" && shift 2 && exec "$@"', "sh")


def is_current(machine: Machine, source: Path) -> bool:
    """Whether these sources are installed and still run. Trying them also mends a damaged cache."""
    stamp = machine.path(PROGRAM) / FINGERPRINT
    return stamp.is_file() and stamp.read_bytes() == _fingerprint(source) and machine.succeeds(*_load_everything())


def build(machine: Machine, source: Path, release: str) -> None:
    staging = machine.path(STAGING)
    staging.mkdir()
    machine.path(PROGRAM).mkdir(exist_ok=True)
    staged = (*_UNDER_FINAL_NAME, STAGING, PROGRAM)
    copy = staging / "source"  # pip builds in place, and would leave root's files in the clone
    for path in _source_files(source):
        (copy / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / path, copy / path)
        (copy / path).chmod(0o755 if (source / path).stat().st_mode & 0o100 else 0o644)
    (staging / FINGERPRINT).write_bytes(_fingerprint(copy))
    (copy / "systemd").rename(staging / "systemd")
    (copy / _WRAPPER).rename(staging / "wrapper")
    (staging / "environment").write_text("".join(f"{line}\n" for line in _environment()), encoding="utf-8")

    print("Installing the Python packages.", flush=True)
    venv = (sys.executable, "-I", "-m", "venv", "--system-site-packages", PROGRAM)
    machine.run(*staged, *venv, failure="The virtual environment could not be made")
    pip = (PYTHON, "-I", "-m", "pip", "install", "--no-cache-dir", "--prefer-binary", "--progress-bar=off")
    pinned = ("--require-hashes", "--no-deps", "--requirement", f"{PROGRAM}/source/{PINS[release]}")
    machine.run(*staged, *pip, *pinned, failure="pip could not install the pinned libraries. Check the network")
    machine.run(*staged, *pip, f"{PROGRAM}/source[pedal]", failure="pip could not install the pedal. Check the network")
    shutil.rmtree(copy)
    print("Compiling the engine. This can take minutes.", flush=True)
    machine.run(*staged, *_load_everything(), failure="The new program does not run")


def _environment() -> list[str]:
    """What the service runs with. One fixed processor lets the card move to another board without compiling."""
    return [
        f"STOMPTUNE_CACHE_DIR={PROGRAM}/cache",
        f"STOMPTUNE_STATE_DIR={STATE}",
        f"STOMPTUNE_CONFIG={HARDWARE}",
        f"NUMBA_CPU_NAME={'cortex-a53' if platform.machine() == 'aarch64' else 'x86-64-v2'}",
        "NUMBA_CPU_FEATURES=",
    ]


def _load_everything() -> tuple[str, ...]:
    return ("env", *_environment(), PYTHON, "-I", "-c", f"{_LOAD_LIBRARIES}; {_LOAD_ENGINE}")


def _source_files(source: Path) -> list[Path]:
    found = [path for name in SOURCES for path in (source / name, *(source / name).rglob("*"))]
    return sorted(path.relative_to(source) for path in found if path.is_file() and "__pycache__" not in path.parts)


def _fingerprint(source: Path) -> bytes:
    digest = hashlib.sha256(str((sys.version_info[:2], _environment())).encode())
    for path in _source_files(source):
        digest.update(bytes(path) + b"\0" + (source / path).read_bytes() + b"\0")
    return f"{digest.hexdigest()}\n".encode()
