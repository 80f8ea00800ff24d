"""Presets and rig settings as TOML, for people to keep, edit and share."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from stomptune.appliance.midi.midi_setup import MidiSetup
from stomptune.appliance.settings.kinds import Number
from stomptune.appliance.settings.presets import RIG_SETTINGS, SLOT_COUNT, Preset, rig_texts
from stomptune.appliance.settings.setting import Recall
from stomptune.appliance.settings.table import SETTINGS, find_setting
from stomptune.appliance.storage.midi_sections import is_midi_entry, midi_lines, read_midi_setup
from stomptune.appliance.storage.pedal_state import PedalState
from stomptune.appliance.storage.store_format import split_texts
from stomptune.support.errors import UserError
from stomptune.support.keep_aside import keep_aside
from stomptune.support.safe_output import safe_output, write_error
from stomptune.support.small_file import read_small_file
from stomptune.support.spelling import quoted
from stomptune.support.typed_toml import Entry, Mistake, read_entries, toml_string

FILE_VERSION = 1
LONGEST_NAME = 100
_MOST_LINES = 250 * SLOT_COUNT
_SECTION = re.compile(r"presets?[._]?(\d{1,9})(\.later)?")
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_HEADER = f"""\
# stomptune presets. Load them with: stomptune presets import FILE
# Each [preset.N] fills slot N, from 1 to {SLOT_COUNT}. Slots that are not here stay as they are.
version = {FILE_VERSION}
"""


@dataclass(frozen=True)
class PresetFile:
    """A new section is a field here, with its lines in both methods, `preset_file_content` and `read_preset_file`."""

    presets: Mapping[int, Preset] = field(default_factory=dict)
    rig: Mapping[str, str] = field(default_factory=dict)  # setting name to value
    midi: MidiSetup = field(default_factory=MidiSetup)

    @classmethod
    def of(cls, presets: Mapping[int, Preset], state: PedalState) -> "PresetFile":
        return cls(presets, rig_texts(state.settings))

    def applied_to(self, state: PedalState) -> PedalState:
        return replace(state, settings=state.settings.changed(self.rig))


def preset_file_content(file: PresetFile) -> bytes:
    lines = [_HEADER]
    if file.rig:
        lines += ["[rig]", *_setting_lines(file.rig), ""]
    lines += midi_lines(file.midi)
    for slot, preset in file.presets.items():
        # A later release may let a preset hold what an import here refuses.
        texts = {name: text for name, text in preset.texts.items() if SETTINGS[name].recall is not Recall.NEVER}
        later = {name: text for name, text in {**preset.texts, **preset.later_texts}.items() if name not in texts}
        lines += [f"[preset.{slot + 1}]", f"name = {toml_string(preset.name)}", *_setting_lines(texts), ""]
        if later:
            lines.append(f"[preset.{slot + 1}.later]  # kept for a later release")
            lines += [*(f"{_key(name)} = {toml_string(text)}" for name, text in later.items()), ""]
    return "\n".join(lines).encode(errors="replace")


def _setting_lines(texts: Mapping[str, str]) -> list[str]:
    return [
        f"{name} = {text if isinstance(SETTINGS[name].kind, Number) else toml_string(text)}"
        for name, text in texts.items()
    ]


def _key(name: str) -> str:
    return name if _BARE_KEY.fullmatch(name) else toml_string(name)


def write_preset_file(path: Path, file: PresetFile) -> Path | None:
    """Returns where a different file of that name has been moved to. Raises UserError."""
    content = unwritten = preset_file_content(file)
    with safe_output(path) as output:
        try:
            while unwritten:  # the file is unbuffered, so a write can be short
                unwritten = unwritten[output.write(unwritten) :]
            return keep_aside(path) if _holds_something_else(path, content) else None
        except OSError as error:
            raise write_error(path, error) from None


def _holds_something_else(path: Path, content: bytes) -> bool:
    try:
        return read_small_file(path) not in (b"", content)
    except OSError:
        return path.exists()


def read_preset_file(path: Path) -> PresetFile:
    """Raises UserError for the file's first mistake."""
    entries, mistakes = read_entries(path, _MOST_LINES)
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
    file = PresetFile({slot: _preset(texts) for slot, texts in sorted(slots.items())}, rig, midi)
    if file == PresetFile():
        raise UserError(f"{path} holds no presets. `stomptune presets export FILE` writes an example.")
    return file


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
    if text.strip() != str(FILE_VERSION):
        raise UserError(f"The file is version {quoted(text)}, but this release reads {FILE_VERSION}. Update stomptune.")


def _slot(entry: Entry) -> int:
    section = _SECTION.fullmatch(entry.section)
    if section is None or not 1 <= int(section[1]) <= SLOT_COUNT:
        raise UserError(f"{quoted(entry.names[-1])} must be under a heading from [preset.1] to [preset.{SLOT_COUNT}].")
    return int(section[1]) - 1


def _checked(entry: Entry) -> tuple[str, str]:
    if entry.names[-1] == "name":
        if not entry.is_quoted:
            raise UserError('Put the name in straight quotes, like name = "My sound".')
        if len(entry.text) > LONGEST_NAME:
            raise UserError(f"The name is too long. Use at most {LONGEST_NAME} characters.")
        return "name", entry.text
    if entry.section.endswith(".later"):
        return entry.names[-1], entry.text
    setting = find_setting(entry.names[-1])
    if setting.recall is Recall.NEVER:
        raise UserError(f"A preset never changes {setting.name}. Remove this line.")
    return setting.name, setting.kind.format(setting.parse(entry.text))
