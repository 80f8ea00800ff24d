"""Presets, set lists and rig settings as TOML, for people to keep, edit and share."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from stomptune.appliance.midi.midi_setup import MidiSetup
from stomptune.appliance.settings.presets import RIG_SETTINGS, SLOT_COUNT, Preset, rig_texts
from stomptune.appliance.settings.set_lists import SetList
from stomptune.appliance.settings.setting import Recall
from stomptune.appliance.settings.table import SETTINGS, find_setting
from stomptune.appliance.storage.file_fields import later_lines, name_line, read_name, setting_lines
from stomptune.appliance.storage.midi_sections import is_midi_entry, midi_lines, read_midi_setup
from stomptune.appliance.storage.pedal_state import PedalState
from stomptune.appliance.storage.set_list_reader import SET_LIST_HEADING, deleted_slots, read_set_lists
from stomptune.appliance.storage.set_list_writer import set_list_lines
from stomptune.appliance.storage.sound_names import SoundFinder
from stomptune.appliance.storage.store_format import Contents, split_texts
from stomptune.drivers.system.flash import LARGEST_FLASH_FILE_BYTES
from stomptune.support.errors import UserError
from stomptune.support.keep_aside import keep_aside
from stomptune.support.safe_output import safe_output, write_error
from stomptune.support.scratch import write_all
from stomptune.support.small_file import read_small_file
from stomptune.support.spelling import quoted
from stomptune.support.typed_toml import Entry, Mistake, read_document

FILE_VERSION = 2  # adds set lists. A file with none is written as version 1, which every release reads
LARGEST_PRESET_FILE_BYTES = 2 * LARGEST_FLASH_FILE_BYTES  # room for the export of the largest store
_MOST_LINES = 250 * SLOT_COUNT
_SECTION = re.compile(r"presets?[._]?(\d{1,9})(\.later)?")
_HEADER = f"""\
# stomptune presets. Load them with: stomptune presets import FILE
# Each [preset.N] fills slot N, from 1 to {SLOT_COUNT}. Slots that are not here stay as they are."""


@dataclass(frozen=True)
class PresetFile:
    """A new section is a field here, with its lines in both methods, `preset_file_content` and `read_preset_file`."""

    presets: Mapping[int, Preset] = field(default_factory=dict)
    rig: Mapping[str, str] = field(default_factory=dict)  # setting name to value
    midi: MidiSetup = field(default_factory=MidiSetup)
    set_lists: Mapping[int, SetList] = field(default_factory=dict)

    @classmethod
    def of(cls, presets: Mapping[int, Preset], state: PedalState) -> "PresetFile":
        return cls(presets, rig_texts(state.settings))

    def applied_to(self, state: PedalState) -> PedalState:
        return replace(state, settings=state.settings.changed(self.rig))


def preset_file_content(file: PresetFile) -> bytes:
    lines = [_HEADER, f"version = {FILE_VERSION if file.set_lists else 1}", ""]
    lines += set_list_lines(file.set_lists, file.presets)
    if file.rig:
        lines += ["[rig]", *setting_lines(file.rig), ""]
    lines += midi_lines(file.midi)
    for slot, preset in file.presets.items():
        # A later release may let a preset hold what an import here refuses.
        texts = {name: text for name, text in preset.texts.items() if SETTINGS[name].recall is not Recall.NEVER}
        later = {name: text for name, text in {**preset.texts, **preset.later_texts}.items() if name not in texts}
        lines += [f"[preset.{slot + 1}]", name_line(preset.name), *setting_lines(texts), ""]
        lines += later_lines(f"preset.{slot + 1}", later)
    return "\n".join(lines).encode(errors="replace")


def write_preset_file(path: Path, file: PresetFile) -> Path | None:
    """Returns where a different file of that name has been moved to. Raises UserError."""
    content = preset_file_content(file)
    with safe_output(path) as output:
        try:
            write_all(output.fileno(), content)
            return keep_aside(path) if _holds_something_else(path, content) else None
        except OSError as error:
            raise write_error(path, error) from None


def _holds_something_else(path: Path, content: bytes) -> bool:
    try:
        return read_small_file(path, LARGEST_PRESET_FILE_BYTES) not in (b"", content)
    except OSError:
        return path.exists()


def read_preset_file(path: Path, stored: Contents | None = None) -> PresetFile:
    """Songs may name the presets of the file, the factory and `stored`. Raises UserError for the first mistake."""
    document = read_document(path, _MOST_LINES, LARGEST_PRESET_FILE_BYTES, SET_LIST_HEADING)
    entries, mistakes = document.entries.values(), document.mistakes
    midi, midi_mistakes = read_midi_setup(filter(is_midi_entry, entries))
    slots: dict[int, dict[str, str]] = {}
    rig: dict[str, str] = {}
    first_lines: dict[int, int] = {}
    for entry in entries:
        try:
            if entry.names == ("version",):
                _check_version(entry.text)
            elif entry.section == "rig":
                _add(rig, "The rig", *_rig_setting(entry))
            elif not is_midi_entry(entry):
                slot = _slot(entry)
                first_lines.setdefault(slot, entry.line)
                _add(slots.setdefault(slot, {}), f"Preset {slot + 1}", *_checked(entry))
        except UserError as error:
            mistakes.append(Mistake(entry.line, str(error)))
            break
    mistakes = (
        mistakes
        or midi_mistakes
        or [
            Mistake(first_lines[slot], f'Preset {slot + 1} has no name. Add name = "My sound".')
            for slot, texts in slots.items()
            if "name" not in texts
        ]
    )
    if mistakes:
        raise UserError(min(mistakes).described(path))
    presets = {slot: _preset(texts) for slot, texts in slots.items()}
    stored = stored or Contents()
    sounds = SoundFinder(presets, stored.presets, _used_slots(stored.set_lists) | deleted_slots(document.blocks))
    set_lists, mistakes = read_set_lists(document.blocks, sounds)
    if mistakes:
        raise UserError(min(mistakes).described(path))
    file = PresetFile(dict(sorted((presets | sounds.brought_back).items())), rig, midi, set_lists)
    if file == PresetFile():
        raise UserError(f"{path} holds no presets. `stomptune presets export FILE` writes an example.")
    return file


def _used_slots(set_lists: Mapping[int, SetList]) -> set[int]:
    songs = (song for set_list in set_lists.values() for song in set_list.songs)
    return {step.slot for song in songs for step in song.steps if step.slot is not None}


def _add(texts: dict[str, str], owner: str, name: str, text: str) -> None:
    if name in texts:
        raise UserError(f"{owner} sets {name} twice. Remove one.")
    texts[name] = text


def _preset(texts: dict[str, str]) -> Preset:
    name = texts.pop("name")
    known, later = split_texts(texts)
    return Preset(name, known, later_texts=later)


def _rig_setting(entry: Entry) -> tuple[str, str]:
    setting = find_setting(entry.names[-1])
    if setting.name not in RIG_SETTINGS:
        raise UserError(f"{setting.name} is not a rig setting. [rig] takes {', '.join(RIG_SETTINGS)}.")
    return setting.name, setting.kind.format(setting.parse(entry.text))


def _check_version(text: str) -> None:
    if text.strip() not in map(str, range(1, FILE_VERSION + 1)):
        raise UserError(
            f"The file is version {quoted(text)}, but this release reads up to {FILE_VERSION}. Update stomptune."
        )


def _slot(entry: Entry) -> int:
    section = _SECTION.fullmatch(entry.section)
    if section is None or not 1 <= int(section[1]) <= SLOT_COUNT:
        raise UserError(
            f"{quoted(entry.names[-1])} must be under a heading from [preset.1] to [preset.{SLOT_COUNT}], "
            "or a set list's [list.1] or [[song]]."
        )
    return int(section[1]) - 1


def _checked(entry: Entry) -> tuple[str, str]:
    if entry.names[-1] == "name":
        return "name", read_name(entry, "My sound")
    if entry.section.endswith(".later"):
        return entry.names[-1], entry.text
    setting = find_setting(entry.names[-1])
    if setting.recall is Recall.NEVER:
        raise UserError(f"A preset never changes {setting.name}. Remove this line.")
    return setting.name, setting.kind.format(setting.parse(entry.text))
