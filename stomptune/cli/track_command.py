"""`stomptune track IN`."""

import argparse
from pathlib import Path

from stomptune.appliance.storage.preset_lookup import settings_from_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", type=Path, help="the recording whose pitch to print")


def execute(arguments: argparse.Namespace) -> int:
    settings = settings_from_arguments(arguments.preset, arguments.assignments)
    from stomptune.offline.track import track  # late, so that --help and a mistyped setting answer at once

    track(arguments.input, settings)
    return 0
