"""`stomptune sim [FILE]`: the pedal in a window."""

import argparse
import os
from dataclasses import replace
from pathlib import Path

from stomptune.appliance.settings.presets import find_slot, with_factory_presets
from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from stomptune.cli.recording_arguments import add_guitar_arguments
from stomptune.offline.band.advice import source_warnings
from stomptune.offline.terminal import warn
from stomptune.simulator import require_pygame, tell
from stomptune.simulator.document import Document
from stomptune.support.errors import UserError
from stomptune.support.standard_streams import file_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?",
        type=file_argument,
        help="a recording to loop (default: a demo singer), or a .toml file as for --presets",
    )
    parser.add_argument(
        "--mic", action="store_true", help="sing into the microphone; wear headphones, or it feeds back"
    )
    parser.add_argument(
        "--presets",
        metavar="FILE",
        type=file_argument,
        help="open a file of presets and set lists, to edit and save; a new name starts an empty one",
    )
    add_guitar_arguments(parser)
    parser.set_defaults(usage_error=parser.error)


def _recording_and_presets(arguments: argparse.Namespace) -> tuple[Path | None, Path | None]:
    recording, presets = arguments.file, arguments.presets
    if recording and recording.suffix.lower() == ".toml":
        if presets:
            arguments.usage_error("argument --presets: not allowed with a second presets file")
        return None, recording
    if recording and arguments.mic:
        arguments.usage_error("argument --mic: not allowed with a recording")
    if presets and not os.path.lexists(presets) and find_slot(str(presets), with_factory_presets({})) is not None:
        raise UserError(f"there is no file {presets}; for the preset of that name, write --preset {presets}")
    return recording, presets


def execute(arguments: argparse.Namespace) -> int:
    recording, presets = _recording_and_presets(arguments)
    guitar_path = arguments.guitar or (arguments.guitar_channel and recording)
    if arguments.guitar_channel and not guitar_path:
        arguments.usage_error("--guitar-channel needs --guitar or a recording, to name the file that has the channel")
    document = Document(presets)
    try:
        store = document.store
        settings = settings_from_arguments(
            arguments.preset, arguments.assignments, store.state.settings, store.presets, warn
        )
        slot = store.state.preset_slot if arguments.preset is None else find_slot(arguments.preset, store.presets)
        require_pygame()
        from stomptune.offline.band.guitar import Guitar
        from stomptune.simulator.window import run_simulator

        for warning in source_warnings(settings, has_guitar=bool(guitar_path), has_keyboard=True):
            warn(warning)
        state = replace(store.state, settings=settings, preset_slot=slot)
        guitar = Guitar(guitar_path, arguments.guitar_channel) if guitar_path else None
        run_simulator(document, state, recording, arguments.mic, guitar)
    finally:
        tell(document.close())
    return 0
