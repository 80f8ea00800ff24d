"""`stomptune run`: the pedal."""

import argparse
import contextlib
import dataclasses
from collections.abc import Callable
from pathlib import Path

from stomptune.appliance.daemon.live_state import LiveState
from stomptune.appliance.daemon.pedal import run_pedal
from stomptune.appliance.settings.hardware_config import load_hardware_config
from stomptune.appliance.settings.presets import find_slot
from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from stomptune.appliance.storage.store import open_store
from stomptune.drivers.audio.sound_card import MAX_CHANNELS, CardRequest
from stomptune.offline.terminal import warn
from stomptune.support.extras import require


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--config", metavar="FILE", type=Path, help="the hardware configuration, which the flags below override"
    )
    for flag, job in (("--capture", "record from"), ("--playback", "play to")):
        parser.add_argument(
            flag,
            metavar="PCM",
            type=str.strip,
            help=f"what to {job}: part of a card's name, or an ALSA PCM (default: the audio interface)",
        )
    for flag, metavar, lowest, highest, field, meaning in (
        ("--period", "FRAMES", 16, 8192, "period_frames", "frames in each block"),
        ("--periods", "COUNT", 2, 32, "periods", "periods of delay; more ride out longer stalls"),
        ("--input-channel", "NUMBER", 1, MAX_CHANNELS, "input_channel", "the microphone's input"),
        ("--rate", "HZ", 8000, 192000, "rate_hz", "the sample rate to ask the card for"),
    ):
        parser.add_argument(
            flag,
            dest=field,
            metavar=metavar,
            type=_whole_number(lowest, highest),
            help=f"{meaning} ({lowest} to {highest}; default: chosen for the card)",
        )


def execute(arguments: argparse.Namespace) -> int:
    start = _starting_state(arguments.preset, arguments.assignments)
    require("alsaaudio", "pedal")
    config = load_hardware_config(arguments.config)
    names = ("capture", "playback", "period_frames", "periods", "input_channel", "rate_hz")
    flags = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    config = dataclasses.replace(config, card=config.card.with_flags(flags))
    return run_pedal(config, CardRequest().with_flags(flags), start)


def _starting_state(preset: str | None, assignments: list[str]) -> LiveState:
    """The stored state, then the preset, then the assignments."""
    with contextlib.closing(open_store()) as store:
        settings = settings_from_arguments(preset, assignments, store.state.settings, store.presets, warn)
        slot = store.state.preset_slot if preset is None else find_slot(preset, store.presets)
        return LiveState(dataclasses.replace(store.state, settings=settings, preset_slot=slot), basis=store.state)


def _whole_number(lowest: int, highest: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.strip().isdecimal() and lowest <= int(text) <= highest):
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {lowest} to {highest}")
        return int(text)

    return parse
