"""The `--midi-offset` flag."""

import argparse
import math

_FURTHEST_SECONDS = 86400


def add_midi_offset(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--midi-offset",
        metavar="SECONDS",
        type=_seconds,
        default=0.0,
        help="play the MIDI file this much later; -2 skips a count-in of 2 s",
    )


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not abs(seconds) <= _FURTHEST_SECONDS:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds within a day, such as -2 or 0.5")
    return seconds
