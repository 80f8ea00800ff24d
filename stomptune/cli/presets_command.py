"""`stomptune presets`: list, export and import the pedal's presets."""

import argparse
import sys
from collections.abc import Mapping
from pathlib import Path

from stomptune.appliance.settings.groups.scale import NOTE_SETTINGS
from stomptune.appliance.settings.presets import FACTORY_PRESETS, Preset
from stomptune.appliance.settings.setting import Recall
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.preset_file import preset_file_content
from stomptune.appliance.storage.store import Store, open_store
from stomptune.appliance.storage.store_copies import COPY_NAMES
from stomptune.support.errors import UserError
from stomptune.support.paths import state_folder
from stomptune.support.scratch import write_all
from stomptune.support.standard_streams import STANDARD_STREAM, file_argument, whole_standard_output
from stomptune.support.typed_toml import toml_string

_NAME_COLUMNS = 16


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", dest="action", metavar="ACTION")
    actions.add_parser("list", help="show the filled slots (the default)")
    for action, summary in (
        ("export", "write every preset to a TOML file"),
        ("import", "fill the slots that a TOML file names; the pedal may be running"),
    ):
        actions.add_parser(action, help=summary, allow_abbrev=False).add_argument(
            "file", metavar="FILE", type=file_argument
        )


def execute(arguments: argparse.Namespace) -> int:
    store = open_store()
    fault = store.fault
    if arguments.action == "import":
        _import(store, arguments.file)
    elif arguments.action == "export":
        _export(store, arguments.file)
    else:
        _list(store)
    if fault:
        print(f"stomptune: {state_folder()}: {fault}", file=sys.stderr)
    return 0


def _import(store: Store, path: Path) -> None:
    presets_before, settings_before, midi_before = store.presets, store.state.settings, store.midi_setup
    imported = store.import_presets(path)
    for slot, preset in imported.items():
        if (before := presets_before.get(slot, preset)) == preset:
            continue
        if (after := store.presets[slot]) != before:
            _show(f"Slot {slot + 1}: {toml_string(after.name)} replaces {toml_string(before.name)}")
        elif before not in FACTORY_PRESETS:
            _show(f"Slot {slot + 1} keeps {toml_string(before.name)}: the file has only the factory's preset there")
    for name, text in store.state.settings.as_text().items():
        if text != settings_before.text(name):
            _show(f"Rig: {name}={text} replaces {settings_before.text(name)}")
    if (midi := store.midi_setup) != midi_before:
        _show(f"MIDI: learnt CCs are now {len(midi.bindings)}, and device rules {len(midi.rules)}")
    _show(f"Imported {_counted(imported)} into {state_folder()}")


def _export(store: Store, path: Path) -> None:
    if store.is_unreadable:  # or the factory set could pass for the owner's backup
        raise UserError(f"Nothing was exported from {state_folder()}. {store.fault}")
    if path == STANDARD_STREAM:
        with whole_standard_output() as output:
            write_all(output.fileno(), preset_file_content(store.exported()))
        return
    if path.resolve() in [(state_folder() / name).resolve() for name in COPY_NAMES]:
        raise UserError(f"{path} is the pedal's own store. Choose another name, such as presets.toml.")
    if kept := store.export_presets(path):
        _show(f"The older {path} is kept as {kept}")
    _show(f"Exported {_counted(store.presets)} to {path}")


def _list(store: Store) -> None:
    for slot, preset in store.presets.items():
        name = preset.name if preset.name.isprintable() else toml_string(preset.name)
        _show(f"{slot + 1:3}  {name:{_NAME_COLUMNS}}  {_summary(preset)}".rstrip())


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
