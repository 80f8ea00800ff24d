"""Names and settings as every part of a preset file writes them."""

import re
from collections.abc import Mapping

from stomptune.appliance.settings.kinds import Number
from stomptune.appliance.settings.table import SETTINGS
from stomptune.support.errors import UserError
from stomptune.support.typed_toml import Entry, toml_string

LONGEST_NAME = 100
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")


def read_name(entry: Entry, example: str) -> str:
    if not entry.is_quoted:
        raise UserError(f'Put the name in straight quotes, like name = "{example}".')
    return checked_name(entry.text)


def checked_name(name: str) -> str:
    if len(name) > LONGEST_NAME:
        raise UserError(f"The name is too long. Use at most {LONGEST_NAME} characters.")
    return name


def importable_name(name: str) -> str:
    """Cut to length, and with no half of a surrogate pair, which TOML cannot hold."""
    return name[:LONGEST_NAME].encode(errors="replace").decode()


def name_line(name: str) -> str:
    return f"name = {toml_string(importable_name(name))}"


def setting_lines(texts: Mapping[str, str]) -> list[str]:
    return [
        f"{name} = {text if isinstance(SETTINGS[name].kind, Number) else toml_string(text)}"
        for name, text in texts.items()
    ]


def later_lines(heading: str, texts: Mapping[str, str]) -> list[str]:
    lines = [f"{toml_key(name)} = {toml_string(text)}" for name, text in texts.items()]
    return [f"[{heading}.later]  # kept for a later release", *lines, ""] if lines else []


def toml_key(name: str) -> str:
    return name if _BARE_KEY.fullmatch(name) else toml_string(name)
