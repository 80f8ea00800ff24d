"""`stomptune run`: the pedal."""

import argparse
from collections.abc import Callable

from stomptune.appliance.patching import build_patch
from stomptune.appliance.pedal import run_pedal
from stomptune.appliance.presets import settings_from_arguments
from stomptune.drivers.sound_card import MAX_CHANNELS, CardRequest
from stomptune.extras import require


def add_arguments(parser: argparse.ArgumentParser) -> None:
    defaults = CardRequest()
    for flag, job in (("--capture", "record from"), ("--playback", "play to")):
        parser.add_argument(
            flag,
            metavar="PCM",
            type=str.strip,
            help=f"what to {job}: part of a card's name, or an ALSA PCM (default: the audio interface)",
        )
    for flag, metavar, lowest, highest, default, meaning in (
        ("--period", "FRAMES", 16, 8192, defaults.period_frames, "frames in each block"),
        ("--periods", "COUNT", 2, 32, defaults.periods, "periods of delay; more ride out longer stalls"),
        ("--input-channel", "NUMBER", 1, MAX_CHANNELS, defaults.input_channel, "the microphone's input"),
        ("--rate", "HZ", 8000, 192000, defaults.rate_hz, "the sample rate to ask the card for"),
    ):
        parser.add_argument(
            flag,
            metavar=metavar,
            type=_whole_number(lowest, highest),
            default=default,
            help=f"{meaning} ({lowest} to {highest}; default: {default})",
        )


def execute(arguments: argparse.Namespace) -> int:
    patch = build_patch(settings_from_arguments(arguments.preset, arguments.assignments))
    require("alsaaudio", "pedal")
    request = CardRequest(
        capture=arguments.capture,
        playback=arguments.playback,
        rate_hz=arguments.rate,
        period_frames=arguments.period,
        periods=arguments.periods,
        input_channel=arguments.input_channel,
    )
    return run_pedal(request, patch)


def _whole_number(lowest: int, highest: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.strip().isdecimal() and lowest <= int(text) <= highest):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {lowest} to {highest}")
        return int(text)

    return parse
