"""Checks that touch no device: the libraries, the hardware configuration and the store."""

import contextlib
import importlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from stomptune.appliance.settings.hardware_config import HardwareConfig
from stomptune.appliance.storage.store import open_store
from stomptune.doctor.findings import Finding, Verdict
from stomptune.support.extras import install_line

# Module, and what the pedal lacks without it.
_FOR_SOUND = {"numpy": "sound", "numba": "sound", "rocket_fft": "sound", "alsaaudio": "sound"}
_FOR_MIDI = {"mido": "MIDI", "rtmidi": "MIDI"}
_FOR_DISPLAY = {"PIL.Image": "display", "luma.oled.device": "display"}


def why_not_loaded(module: str) -> str | None:
    try:
        importlib.import_module(module)
    except ModuleNotFoundError as error:
        return f"{(error.name or module).partition('.')[0]} is not installed"
    except Exception as error:  # a mismatched or damaged library may raise anything
        return f"{module} does not load ({error})"
    return None


def check_libraries(config: HardwareConfig) -> Iterator[Finding]:
    needed = _FOR_SOUND | _FOR_MIDI
    if config.panel.backend == "gpiod":  # RPi.GPIO comes with another extra, which the pins' own check names
        needed |= {"gpiod": "knobs"}
    if config.display.controller != "none":
        needed |= _FOR_DISPLAY
    faults = {module: fault for module in needed if (fault := why_not_loaded(module))}
    if not faults:
        yield Finding(Verdict.OK, ", ".join(module.partition(".")[0] for module in needed))
        return
    lacking = ", no ".join(dict.fromkeys(needed[module] for module in faults))
    yield Finding(
        Verdict.FAIL if faults.keys() & _FOR_SOUND else Verdict.WARN,
        f"no {lacking}: {', '.join(dict.fromkeys(faults.values()))}; run: {install_line('pedal')}",
    )


def check_configuration(config: HardwareConfig) -> Iterator[Finding]:
    if not config.faults:
        yield Finding(Verdict.OK, str(config.path or "there is no file, so the defaults apply"))
    for fault in config.faults:
        yield Finding(Verdict.WARN, fault)


def check_store(folder: Path) -> Iterator[Finding]:
    with contextlib.closing(open_store(folder)) as store:
        fault, count = store.fault, len(store.presets)
    if fault:
        yield Finding(Verdict.WARN, f"{folder}: {fault}")
    elif refusal := _why_unwritable(folder):
        yield Finding(
            Verdict.WARN,
            f"cannot save in {folder} ({refusal}); check its owner and free space, or set STOMPTUNE_STATE_DIR",
        )
    else:
        yield Finding(Verdict.OK, f"{count} presets; saves go to {folder}")


def _why_unwritable(folder: Path) -> str | None:
    """Creates no folder: one made under sudo would lock the pedal's own user out."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    try:
        with tempfile.TemporaryFile(dir=nearest, buffering=0) as file:
            file.write(bytes(4096))
    except OSError as error:
        return error.strerror
    return None
