"""Puts stomptune, its units and its compiled engine into a root."""

import os
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

from image_build.commands import copy_tree, run, run_inside
from image_build.errors import BuildError
from image_build.layout import ENGINE_CACHE, ENVIRONMENT, PACKAGE, PROJECT, SITE_PACKAGES, VENV, Architecture

WHEEL_SOURCES = [PROJECT / name for name in ("stomptune", "pyproject.toml", "README.md", "LICENSE")]
UNITS = PROJECT / "systemd"
# numba's cache may be keyed on a source file's time, so the time must not change from build to build.
_SOURCE_TIME = 1_750_000_000
_PYTHON = f"/{VENV}/bin/python"
_LAUNCHER = f"#!{_PYTHON}\nimport sys\n\nfrom stomptune.cli.main import main\n\nsys.exit(main())\n"
_FILL_CACHE = "from stomptune.appliance.engine_loader import load_engine; load_engine(44100).warm_up()"


def install_package(root: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)  # setuptools litters the tree that it builds, and ships stale litter
        run("cp", "--recursive", *WHEEL_SOURCES, scratch)
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", scratch, scratch)
        (wheel,) = scratch.glob("*.whl")
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(root / SITE_PACKAGES)
    for path in (root / SITE_PACKAGES / "stomptune").rglob("*"):
        os.utime(path, (_SOURCE_TIME, _SOURCE_TIME))
    launcher = root / VENV / "bin/stomptune"
    launcher.write_text(_LAUNCHER)
    launcher.chmod(0o755)
    run_inside(root, _PYTHON, "-m", "compileall", "-q", f"/{SITE_PACKAGES}/stomptune")


def install_units(root: Path, architecture: Architecture) -> None:
    run(UNITS / "install-files", root, "--image")
    run_inside(root, "systemd-sysusers")
    (root / ENVIRONMENT).parent.mkdir(exist_ok=True)
    (root / ENVIRONMENT).write_text("".join(f"{name}={value}\n" for name, value in environment(architecture).items()))
    shutil.copy(PACKAGE / "scripts/stomptune", root / "usr/local/bin")


def environment(architecture: Architecture) -> dict[str, str]:
    return {
        "STOMPTUNE_CACHE_DIR": f"/{ENGINE_CACHE}",
        "STOMPTUNE_STATE_DIR": "/var/lib/stomptune",
        "STOMPTUNE_CONFIG": "/boot/firmware/hardware.toml",
        # numba otherwise keys its cache on the CPU that it finds, and one cache must serve every board.
        "NUMBA_CPU_NAME": architecture.numba_cpu,
        "NUMBA_CPU_FEATURES": "",
        # The engine uses no BLAS, and numpy would start a thread for each core.
        "OPENBLAS_NUM_THREADS": "1",
    }


def engine_inputs(root: Path) -> list[str | Path]:
    """All that the compiled engine depends on, beside the runtime."""
    package = root / SITE_PACKAGES / "stomptune"
    loaders = [package / "appliance" / name for name in ("compile_cache.py", "engine_loader.py")]
    return [package / "dsp", *loaders, root / ENVIRONMENT, _FILL_CACHE, str(_SOURCE_TIME)]


def compile_engine(cache: Path, root: Path, architecture: Architecture) -> None:
    run_inside(root, _PYTHON, "-c", _FILL_CACHE, environment=environment(architecture))
    if not any((root / ENGINE_CACHE).rglob("*.nbc")):
        raise BuildError(f"the engine ran, but left no compiled code in /{ENGINE_CACHE}")
    copy_tree(root / ENGINE_CACHE, cache)


def install_engine(root: Path, cache: Path) -> None:
    copy_tree(cache, root / ENGINE_CACHE)
    run("chmod", "--recursive", "a+rX", root / ENGINE_CACHE)
