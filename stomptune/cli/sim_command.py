"""`stomptune sim [FILE]`: the pedal in a window."""

import argparse
from contextlib import closing
from dataclasses import replace

from stomptune.appliance.settings.presets import find_slot
from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from stomptune.appliance.storage.store import open_store
from stomptune.offline.terminal import warn
from stomptune.simulator import require_pygame
from stomptune.support.paths import state_folder
from stomptune.support.standard_streams import file_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    voice = parser.add_mutually_exclusive_group()
    voice.add_argument(
        "file", metavar="FILE", nargs="?", type=file_argument, help="a recording to loop (default: a demo singer)"
    )
    voice.add_argument("--mic", action="store_true", help="sing into the microphone; wear headphones, or it feeds back")


def execute(arguments: argparse.Namespace) -> int:
    with closing(open_store(state_folder() / "simulator")) as store:
        settings = settings_from_arguments(
            arguments.preset, arguments.assignments, store.state.settings, store.presets, warn
        )
        slot = store.state.preset_slot if arguments.preset is None else find_slot(arguments.preset, store.presets)
        require_pygame()
        from stomptune.simulator.window import run_simulator

        run_simulator(store, replace(store.state, settings=settings, preset_slot=slot), arguments.file, arguments.mic)
    return 0
