"""`stomptune render IN OUT`."""

import argparse
from pathlib import Path

from stomptune.appliance.presets import settings_from_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", type=Path, help="a recording: WAV, FLAC, Ogg, MP3, AIFF and more")
    parser.add_argument("output", metavar="OUT", type=Path, help="the result; its ending chooses the format")
    parser.add_argument("--midi", metavar="FILE", type=Path, help="a MIDI file to play as the keyboard")
    parser.add_argument("--plot", metavar="PNG", type=Path, help="draw the sung, target and corrected pitch")


def execute(arguments: argparse.Namespace) -> int:
    settings = settings_from_arguments(arguments.preset, arguments.assignments)
    from stomptune.offline.render import render  # late, so that --help and a mistyped setting answer at once

    render(arguments.input, arguments.output, settings, midi_path=arguments.midi, plot_path=arguments.plot)
    return 0
