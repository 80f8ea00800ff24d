"""Reads the command line and hands over to one command."""

import argparse
import difflib
import importlib
import os
import sys
from collections.abc import Sequence
from typing import NamedTuple, NoReturn

from stomptune import __version__
from stomptune.support.exits import run_to_exit_status

USAGE_STATUS = 2


class Command(NamedTuple):
    summary: str
    takes_settings: bool = True


# Each is a module `stomptune.cli.NAME_command` with `add_arguments(parser)` and `execute(arguments) -> int`.
COMMANDS = {
    "run": Command("be the pedal: correct the sound card's input, live"),
    "sim": Command("play the pedal in a window"),
    "render": Command("write what the pedal would play for a recording"),
    "track": Command("print a recording's pitch as CSV"),
    "presets": Command("list, export or import the pedal's presets", takes_settings=False),
    "doctor": Command("check the pedal's hardware and say how to mend it", takes_settings=False),
}


class _OneLineParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(USAGE_STATUS, f"stomptune: {message}; see `{self.prog} --help`\n")


def _add_setting_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--preset", metavar="NAME", help="start from a preset, such as hard or natural")
    parser.add_argument(
        "--set",
        dest="assignments",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change one setting, such as key=Bb, scale=minor or retune_ms=0; may be repeated",
    )


def parse_arguments(words: Sequence[str]) -> argparse.Namespace:
    """Imports the chosen command's module and no other, so that `run` never loads numpy."""
    # No abbreviations: each would be a promise that a later flag could break.
    parser = _OneLineParser(prog="stomptune", description="Corrects a singer's pitch.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"stomptune {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    chosen = words[0] if words and not words[0].startswith("-") else None
    for name, command in COMMANDS.items():
        description = f"{command.summary[0].upper()}{command.summary[1:]}."
        subparser = subparsers.add_parser(name, help=command.summary, description=description, allow_abbrev=False)
        if name == chosen:
            module = importlib.import_module(f"stomptune.cli.{name}_command")
            module.add_arguments(subparser)
            if command.takes_settings:
                _add_setting_arguments(subparser)
            return subparser.parse_args(words[1:], argparse.Namespace(execute=module.execute))
    if chosen is not None:
        nearest = difflib.get_close_matches(chosen.lower(), COMMANDS, n=1)
        parser.error(f"there is no command {chosen!r}; try {' or '.join(nearest or COMMANDS)}")
    if not words or words[0] in ("-h", "--help", "--version"):
        parser.parse_args(words[:1] or ["--help"])  # prints and exits
    return parser.error(f"the command comes first: {' or '.join(COMMANDS)}")


def _fill_closed_streams() -> None:
    """After `2>&-`, the next file opened would become standard error, and messages would land in it."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, os.O_RDWR)  # takes the lowest free number
            os.set_inheritable(descriptor, True)
            setattr(sys, name, os.fdopen(descriptor, mode))


def main(words: Sequence[str] | None = None) -> int:
    _fill_closed_streams()

    def execute() -> int:
        arguments = parse_arguments(sys.argv[1:] if words is None else words)
        return int(arguments.execute(arguments))

    return run_to_exit_status(execute)
