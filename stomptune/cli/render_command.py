"""`stomptune render IN OUT`."""

import argparse
from pathlib import Path

from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from stomptune.cli.midi_offset import add_midi_offset


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", type=Path, help="a recording: WAV, FLAC, Ogg, MP3, AIFF and more")
    parser.add_argument("output", metavar="OUT", type=Path, help="the result; its ending chooses the format")
    parser.add_argument("--midi", metavar="FILE", type=Path, help="a MIDI file to play as the keyboard")
    add_midi_offset(parser)
    parser.add_argument("--plot", metavar="PNG", type=Path, help="draw the sung, target and corrected pitch")
    parser.add_argument("--stereo", action="store_true", help="write two channels, so that the voices can be panned")


def execute(arguments: argparse.Namespace) -> int:
    settings = settings_from_arguments(arguments.preset, arguments.assignments)
    from stomptune.offline.render import render  # late, so that --help and a mistyped setting answer at once

    render(
        arguments.input,
        arguments.output,
        settings,
        arguments.midi,
        arguments.plot,
        arguments.stereo,
        arguments.midi_offset,
    )
    return 0
