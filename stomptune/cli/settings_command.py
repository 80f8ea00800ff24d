"""`stomptune settings [WORD]`: what `--set` takes."""

import argparse
import shutil
import textwrap

from stomptune.appliance.settings.setting import Setting
from stomptune.appliance.settings.table import SETTINGS, find_setting
from stomptune.support.spelling import as_name

_INDENT = "    "


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("word", metavar="WORD", nargs="?", help="explain the settings with this in their name or page")


def _matching(word: str) -> list[Setting]:
    typed = as_name(word.partition("=")[0])
    found = [each for each in SETTINGS.values() if typed in each.name or typed == as_name(each.group)]
    return found or [find_setting(typed)]


def _line(setting: Setting) -> str:
    assignment = f"{setting.name}={setting.kind.format(setting.default)}"
    return f"{assignment:<24} {setting.kind.describe()}"


def execute(arguments: argparse.Namespace) -> int:
    lines: list[str] = []
    group = None
    for setting in SETTINGS.values() if arguments.word is None else _matching(arguments.word):
        if setting.group != group:
            lines += [""] * bool(lines) + [f"{setting.group}:"]
            group = setting.group
        lines.append(f"  {_line(setting)}")
        if arguments.word is not None:
            width = max(40, shutil.get_terminal_size().columns)
            lines += textwrap.wrap(setting.help, width, initial_indent=_INDENT, subsequent_indent=_INDENT)
    if arguments.word is None:
        lines += ["", "These are the defaults. Change one with --set KEY=VALUE; `stomptune settings KEY` explains it."]
    print("\n".join(lines), flush=True)
    return 0
