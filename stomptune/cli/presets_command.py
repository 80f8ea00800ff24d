"""`stomptune presets`: list, export and import the pedal's presets and set lists."""

import argparse
import sys
from collections.abc import Mapping, Sized
from pathlib import Path

from stomptune.appliance.settings.groups.scale import NOTE_SETTINGS
from stomptune.appliance.settings.presets import Preset, is_from_factory
from stomptune.appliance.settings.set_lists import DEFAULT_SOUND, SetList, Song
from stomptune.appliance.settings.setting import Recall
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.preset_file import PresetFile, preset_file_content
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
    actions.add_parser("list", help="show the filled slots and the set lists (the default)")
    for action, summary in (
        ("export", "write every preset and set list to a TOML file"),
        ("import", "fill the slots and set lists that a TOML file names; the pedal may be running"),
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
    lists_before = store.set_lists
    imported = store.import_file(path)
    for slot, preset in imported.presets.items():
        if slot not in presets_before and is_from_factory(preset):
            _show(f"Slot {slot + 1} now holds the factory's {toml_string(preset.name)}")
        if (before := presets_before.get(slot, preset)) == preset:
            continue
        if (after := store.presets[slot]) != before:
            _show(f"Slot {slot + 1}: {toml_string(after.name)} replaces {toml_string(before.name)}")
        elif not is_from_factory(before):
            _show(f"Slot {slot + 1} keeps {toml_string(before.name)}: the file has only the factory's preset there")
    for name, text in store.state.settings.as_text().items():
        if text != settings_before.text(name):
            _show(f"Rig: {name}={text} replaces {settings_before.text(name)}")
    if (midi := store.midi_setup) != midi_before:
        _show(f"MIDI: learnt CCs are now {len(midi.bindings)}, and device rules {len(midi.rules)}")
    for slot, set_list in imported.set_lists.items():
        if (old := lists_before.get(slot)) != set_list:
            _show(f"List {slot + 1}: {_described(set_list)}" + (f" replaces {_described(old)}" if old else ""))
    _show(f"Imported {_contents(imported)} into {state_folder()}")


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
    _show(f"Exported {_contents(store.exported())} to {path}")


def _list(store: Store) -> None:
    for slot, preset in store.presets.items():
        _show(f"{slot + 1:3}  {_plain(preset.name):{_NAME_COLUMNS}}  {_summary(preset)}".rstrip())
    for slot, set_list in store.set_lists.items():
        _show(f"\nList {slot + 1}: {_described(set_list)}")
        for number, song in enumerate(set_list.songs, 1):
            _show(f"{number:3}  {_plain(song.name):{_NAME_COLUMNS}}  {_song_summary(song, store.presets)}".rstrip())


def _plain(name: str) -> str:
    return name if name.isprintable() else toml_string(name)


def _described(set_list: SetList) -> str:
    return f"{toml_string(set_list.name)} ({_counted(set_list.songs, 'song')})"


def _song_summary(song: Song, presets: Mapping[int, Preset]) -> str:
    def sound(slot: int | None) -> str:
        if slot is None or slot == DEFAULT_SOUND:
            return "" if slot is None else "default"
        return _plain(presets[slot].name) if slot in presets else f"deleted preset {slot + 1}"

    key = " ".join(song.texts[name] for name in ("key", "scale") if name in song.texts)
    tempo = f"{song.texts['tempo_bpm']} bpm" if "tempo_bpm" in song.texts else ""
    steps = (
        ": ".join(filter(None, (_plain(step.name), sound(song.slot_at(index)))))
        for index, step in enumerate(song.steps)
    )
    return "  ".join(filter(None, (key, tempo, ", ".join(filter(None, steps)))))


def _summary(preset: Preset) -> str:
    defaults = Settings()
    return " ".join(
        f"{name}={text}"
        for name, text in preset.texts.items()
        if text != defaults.text(name) or (SETTINGS[name].recall is Recall.IF_SAVED and name not in NOTE_SETTINGS)
    )


def _contents(file: PresetFile) -> str:
    counts = [_counted(file.presets, "preset")] if file.presets or not file.set_lists else []
    return " and ".join(counts + ([_counted(file.set_lists, "set list")] if file.set_lists else []))


def _counted(things: Sized, noun: str) -> str:
    return f"{len(things)} {noun}{'' if len(things) == 1 else 's'}"


def _show(line: str) -> None:
    """A name can hold letters that the terminal's encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    print(line.encode(encoding, "backslashreplace").decode(encoding))
