"""Describes every command's arguments, as its parser has them."""

import argparse
import contextlib
from unittest import mock

from stomptune.cli.main import COMMANDS, parse_arguments

_RANGE_ENDS = ("1", "2", "16", "32", "64", "8000", "8192", "192000")


def describe_commands():
    described = {}
    for command in COMMANDS:
        with mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse_args:
            parse_arguments([command])
        described |= _describe_parser(command, parse_args.call_args.args[0])
    return described


def _describe_parser(command, parser):
    """Positional arguments go by their place, since users never type their names."""
    described, places = {command: {}}, 0
    for action in parser._actions:
        places += not action.option_strings
        for name in action.option_strings or [f"argument {places}"]:
            described[command][name] = _describe_argument(action)
        if action.nargs == argparse.PARSER:
            for name, subparser in action.choices.items():
                described |= _describe_parser(f"{command} {name}", subparser)
    return described


def _describe_argument(action):
    if action.nargs == 0:
        return {"takes": "nothing"} | ({} if action.default == argparse.SUPPRESS else {"default": action.default})
    described = {"default": action.default, "required": action.required}
    if action.nargs == argparse.PARSER:
        return described | {"takes": "an action"}
    if isinstance(action, argparse._AppendAction):
        described["repeats"] = True
    read = {}
    for text in (*_RANGE_ENDS, "any text"):
        with contextlib.suppress(argparse.ArgumentTypeError, ValueError):
            read[text] = str((action.type or str)(text))
    return described | {"takes": "text" if "any text" in read else read}
