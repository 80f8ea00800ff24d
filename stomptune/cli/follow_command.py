"""`stomptune follow FILE --set follow=SOURCE`."""

import argparse

from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from stomptune.cli.recording_arguments import FORMATS_HELP, add_channel_argument
from stomptune.support.standard_streams import file_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input",
        metavar="FILE",
        type=file_argument,
        help=f"a MIDI file with --set follow=keyboard, or a recording with follow=guitar or voice: {FORMATS_HELP}",
    )
    add_channel_argument(parser, "the guitar or the voice")


def execute(arguments: argparse.Namespace) -> int:
    settings = settings_from_arguments(arguments.preset, arguments.assignments)
    from stomptune.offline.band.follow import follow  # late, so that --help and a mistyped setting answer at once

    follow(arguments.input, settings, arguments.input_channel)
    return 0
