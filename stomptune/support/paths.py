"""Where the pedal's files are."""

import os
from pathlib import Path
from typing import NamedTuple

_SYSTEM_CONFIG = Path("/etc/stomptune/hardware.toml")
_SYSTEM_STATE = Path("/var/lib/stomptune")
_IMAGE_VARIABLES = ("STOMPTUNE_BACKUP_FILE", "STOMPTUNE_EXPORT_SOCKET", "STOMPTUNE_DATA_OUTCOME")


class ImagePaths(NamedTuple):
    backup_file: Path
    export_socket: Path
    data_outcome_file: Path


def image_paths() -> ImagePaths | None:
    """None anywhere but on the SD image, whose unit names them."""
    backup, socket, outcome = map(_named_by, _IMAGE_VARIABLES)
    return ImagePaths(backup, socket, outcome) if backup and socket and outcome else None


def state_folder() -> Path:
    return _named_by("STOMPTUNE_STATE_DIR") or _xdg_folder("XDG_STATE_HOME", ".local/state") or _SYSTEM_STATE


def chosen_config() -> Path | None:
    return _named_by("STOMPTUNE_CONFIG")


def usual_configs() -> list[Path]:
    """In the order to try them."""
    folder = _xdg_folder("XDG_CONFIG_HOME", ".config")
    return [folder / _SYSTEM_CONFIG.name, _SYSTEM_CONFIG] if folder else [_SYSTEM_CONFIG]


def _named_by(variable: str) -> Path | None:
    return Path(text) if (text := os.environ.get(variable)) else None


def _xdg_folder(variable: str, under_home: str) -> Path | None:
    if (chosen := _named_by(variable)) and chosen.is_absolute():  # the XDG rule: a relative path is ignored
        return chosen / "stomptune"
    try:
        return Path.home() / under_home / "stomptune"
    except RuntimeError:  # a user with no home
        return None
