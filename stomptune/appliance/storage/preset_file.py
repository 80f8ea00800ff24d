"""Presets as TOML, for people to keep, edit and share."""

import re
from collections.abc import Mapping
from pathlib import Path

from stomptune.appliance.settings.kinds import Number
from stomptune.appliance.settings.presets import SLOT_COUNT, Preset
from stomptune.appliance.settings.setting import Recall
from stomptune.appliance.settings.table import SETTINGS, find_setting
from stomptune.support.errors import UserError
from stomptune.support.safe_output import safe_output, write_error
from stomptune.support.spelling import quoted
from stomptune.support.typed_toml import Entry, Mistake, read_entries, toml_string

FILE_VERSION = 1
LONGEST_NAME = 100
_SECTION = re.compile(r"presets?[._]?(\d{1,9})")
_HEADER = f"""\
# stomptune presets. Load them with: stomptune presets import FILE
# Each [preset.N] fills slot N, from 1 to {SLOT_COUNT}. Slots that are not here stay as they are.
version = {FILE_VERSION}
"""


def preset_file_content(presets: Mapping[int, Preset]) -> bytes:
    lines = [_HEADER]
    for slot, preset in presets.items():
        lines += [f"[preset.{slot + 1}]", f"name = {toml_string(preset.name)}"]
        for name, text in preset.texts.items():
            lines.append(f"{name} = {text if isinstance(SETTINGS[name].kind, Number) else toml_string(text)}")
        lines.append("")
    return "\n".join(lines).encode(errors="replace")


def write_preset_file(path: Path, presets: Mapping[int, Preset]) -> None:
    content = preset_file_content(presets)
    with safe_output(path) as file:
        try:
            while content:  # the file is unbuffered, so a write can be short
                content = content[file.write(content) :]
        except OSError as error:
            raise write_error(path, error) from None


def read_preset_file(path: Path) -> dict[int, Preset]:
    """Every preset in the file, by slot; or UserError for its first mistake."""
    entries, mistakes = read_entries(path)
    slots: dict[int, dict[str, str]] = {}
    first_lines: dict[int, int] = {}
    for entry in entries:
        try:
            if entry.names == ("version",):
                _check_version(entry.text)
                continue
            slot = _slot(entry)
            first_lines.setdefault(slot, entry.line)
            texts = slots.setdefault(slot, {})
            name, text = _checked(entry)
            if name in texts:
                raise UserError(f"Preset {slot + 1} sets {name} twice. Remove one.")
            texts[name] = text
        except UserError as error:
            mistakes.append(Mistake(entry.line, str(error)))
            break
    mistakes = mistakes or [
        Mistake(first_lines[slot], f'Preset {slot + 1} has no name. Add name = "My sound".')
        for slot, texts in slots.items()
        if "name" not in texts
    ]
    if mistakes:
        raise UserError(min(mistakes).described(path))
    if not slots:
        raise UserError(f"{path} holds no presets. `stomptune presets export FILE` writes an example.")
    return {slot: Preset(texts.pop("name"), texts) for slot, texts in sorted(slots.items())}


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
    setting = find_setting(entry.names[-1])
    if setting.recall is Recall.NEVER:
        raise UserError(f"A preset never changes {setting.name}. Remove this line.")
    return setting.name, setting.kind.format(setting.parse(entry.text))
