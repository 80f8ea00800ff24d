"""The arguments of every command that reads a recording."""

import argparse

FORMATS_HELP = "WAV, FLAC, Ogg, MP3, AIFF, a phone's memo (with ffmpeg) and more; - is standard input"
_SIDES = {"left": 1, "l": 1, "right": 2, "r": 2}


def _channel_number(text: str) -> int:
    typed = text.strip().casefold()
    if typed in _SIDES:
        return _SIDES[typed]
    if not typed.isdecimal() or not int(typed):
        raise argparse.ArgumentTypeError(f"{text!r} is not left, right or a channel's number, counted from 1")
    return int(typed)


def add_channel_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--input-channel",
        metavar="NUMBER",
        type=_channel_number,
        help="the channel that has the voice: 1, 2 and so on, or left or right (default: their average)",
    )
