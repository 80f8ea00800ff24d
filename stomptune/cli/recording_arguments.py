"""The arguments of every command that reads a recording."""

import argparse

from stomptune.support.standard_streams import file_argument

FORMATS_HELP = "WAV, FLAC, Ogg, MP3, AIFF, a phone's memo (with ffmpeg) and more; - is standard input"
_SIDES = {"left": 1, "l": 1, "right": 2, "r": 2}


def _channel_number(text: str) -> int:
    typed = text.strip().casefold()
    if typed in _SIDES:
        return _SIDES[typed]
    if not typed.isdecimal() or not int(typed):
        raise argparse.ArgumentTypeError(f"{text!r} is not left, right or a channel's number, counted from 1")
    return int(typed)


def add_channel_argument(parser: argparse.ArgumentParser, sound: str = "the voice") -> None:
    parser.add_argument(
        "--input-channel",
        metavar="NUMBER",
        type=_channel_number,
        help=f"the channel that has {sound}: 1, 2 and so on, or left or right (default: their average)",
    )


def add_guitar_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--guitar",
        metavar="FILE",
        type=file_argument,
        help="a recording to play into the second input, for --set follow=guitar or guitar_out=right",
    )
    parser.add_argument(
        "--guitar-channel",
        metavar="NUMBER",
        type=_channel_number,
        help="the channel that has the guitar; with no --guitar, it is a channel of the voice's own file",
    )
