"""`stomptune presets`: list, export and import the pedal's presets."""

import argparse
import sys
from collections.abc import Mapping
from pathlib import Path

from stomptune.appliance.settings.groups.scale import NOTE_SETTINGS
from stomptune.appliance.settings.presets import Preset
from stomptune.appliance.settings.setting import Recall
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.store import open_store
from stomptune.appliance.storage.store_copies import COPY_NAMES
from stomptune.support.errors import UserError
from stomptune.support.paths import state_folder
from stomptune.support.typed_toml import toml_string

_NAME_COLUMNS = 16


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", dest="action", metavar="ACTION")
    actions.add_parser("list", help="show the filled slots (the default)")
    for action, summary in (
        ("export", "write every preset to a TOML file"),
        ("import", "fill the slots that a TOML file names; the pedal may be running"),
    ):
        actions.add_parser(action, help=summary, allow_abbrev=False).add_argument("file", metavar="FILE", type=Path)


def execute(arguments: argparse.Namespace) -> int:
    store = open_store()
    before, fault = store.presets, store.fault
    if arguments.action == "import":
        imported = store.import_presets(arguments.file)
        for slot, preset in imported.items():
            if before.get(slot, preset) != preset:
                _show(f"Slot {slot + 1}: {toml_string(preset.name)} replaces {toml_string(before[slot].name)}")
        _show(f"Imported {_counted(imported)} into {state_folder()}")
    elif arguments.action == "export":
        if store.is_unreadable:  # or the factory set could replace the owner's only backup
            raise UserError(f"Nothing was exported from {state_folder()}. {fault}")
        if arguments.file.resolve() in [(state_folder() / name).resolve() for name in COPY_NAMES]:
            raise UserError(f"{arguments.file} is the pedal's own store. Choose another name, such as presets.toml.")
        store.export_presets(arguments.file)
        _show(f"Exported {_counted(before)} to {arguments.file}")
    else:
        for slot, preset in before.items():
            name = preset.name if preset.name.isprintable() else toml_string(preset.name)
            _show(f"{slot + 1:3}  {name:{_NAME_COLUMNS}}  {_summary(preset)}".rstrip())
    if fault:
        print(f"stomptune: {state_folder()}: {fault}", file=sys.stderr)
    return 0


def _summary(preset: Preset) -> str:
    defaults = Settings()
    return " ".join(
        f"{name}={text}"
        for name, text in preset.texts.items()
        if text != defaults.text(name) or (SETTINGS[name].recall is Recall.IF_SAVED and name not in NOTE_SETTINGS)
    )


def _counted(presets: Mapping[int, Preset]) -> str:
    return f"{len(presets)} preset{'' if len(presets) == 1 else 's'}"


def _show(line: str) -> None:
    """A name can hold letters that the terminal's encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    print(line.encode(encoding, "backslashreplace").decode(encoding))
