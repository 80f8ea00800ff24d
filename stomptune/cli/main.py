"""Reads the command line and hands over to one command."""

import argparse
import difflib
import importlib
import os
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple, NoReturn

from stomptune import __version__
from stomptune.support.exits import run_to_exit_status

USAGE_STATUS = 2
_SETTINGS_POINTER = "`stomptune settings` lists what --set takes, and `stomptune presets` what --preset takes."


class Command(NamedTuple):
    summary: str
    takes_settings: bool = True


# Each is a module `stomptune.cli.NAME_command` with `add_arguments(parser)` and `execute(arguments) -> int`.
COMMANDS = {
    "run": Command("be the pedal: correct the sound card's input, live"),
    "sim": Command("play the pedal in a window"),
    "render": Command("write what the pedal would play for a recording"),
    "track": Command("print a recording's pitch as CSV"),
    "follow": Command("print the key and chords that the pedal finds in a MIDI file or a recording, as CSV"),
    "settings": Command("list the settings that --set takes, with their values", takes_settings=False),
    "presets": Command("list, export or import the pedal's presets", takes_settings=False),
    "doctor": Command("check the pedal's hardware and say how to mend it", takes_settings=False),
}


class _OneLineParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(USAGE_STATUS, f"stomptune: {message}; see `{self.prog} --help`\n")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> tuple[Any, list[str]]:
        """argparse ends a list of paths at the first flag. A command with `later_paths` gets the rest there."""
        arguments, unknown = super().parse_known_args(args, namespace)
        if hasattr(arguments, "later_paths"):
            arguments.later_paths = [word for word in unknown if word == "-" or not word.startswith("-")]
            unknown = [word for word in unknown if word not in arguments.later_paths]
        return arguments, unknown


def _add_setting_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _SETTINGS_POINTER
    parser.add_argument("--preset", metavar="NAME", help="start from a preset, such as hard or natural")
    parser.add_argument(
        "--set",
        dest="assignments",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change one setting, such as key=Am, scale=major or retune_ms=0; may be repeated",
    )


def parse_arguments(words: Sequence[str]) -> argparse.Namespace:
    """Imports the chosen command's module and no other, so that `run` never loads numpy."""
    # No abbreviations: each would be a promise that a later flag could break.
    parser = _OneLineParser(
        prog="stomptune", description="Corrects a singer's pitch.", epilog=_SETTINGS_POINTER, allow_abbrev=False
    )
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
