"""`stomptune track IN`."""

import argparse

from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from stomptune.cli.recording_arguments import FORMATS_HELP, add_channel_argument
from stomptune.support.standard_streams import file_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", type=file_argument, help=f"a recording: {FORMATS_HELP}")
    add_channel_argument(parser)


def execute(arguments: argparse.Namespace) -> int:
    settings = settings_from_arguments(arguments.preset, arguments.assignments)
    from stomptune.offline.track import track  # late, so that --help and a mistyped setting answer at once

    track(arguments.input, settings, arguments.input_channel)
    return 0
