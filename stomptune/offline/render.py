"""What the pedal would play for a recording."""

import os
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.patching import build_patch
from stomptune.appliance.settings.values import Settings
from stomptune.offline.audio_reader import open_recording
from stomptune.offline.audio_writer import write_audio
from stomptune.offline.midi_part.part import MidiPart
from stomptune.offline.midi_part.performance import Performance
from stomptune.offline.plot import pitch_plot
from stomptune.offline.terminal import Progress, warn
from stomptune.support.errors import UserError
from stomptune.support.standard_streams import STANDARD_STREAM


def _same_file(first: Path, second: Path) -> bool:
    return STANDARD_STREAM not in (first, second) and os.path.realpath(first) == os.path.realpath(second)


def render(
    input_path: Path,
    output_path: Path,
    settings: Settings,
    midi_path: Path | None = None,
    plot_path: Path | None = None,
    stereo: bool = False,
    midi_offset_seconds: float = 0.0,
    channel: int | None = None,
    ending: str | None = None,
) -> None:
    """`channel` is the input's, counted from 1. `ending` chooses a format in place of the output's name."""
    # The stack unwinds backwards, so the sound is replaced last: only when all else has worked.
    with ExitStack() as stack:
        recording = stack.enter_context(open_recording(input_path, channel))
        events = MidiPart(midi_path, midi_offset_seconds) if midi_path else ()
        write = stack.enter_context(write_audio(output_path, recording, channels=2 if stereo else 1, ending=ending))
        plot = stack.enter_context(pitch_plot(plot_path, input_path.name, build_patch(settings))) if plot_path else None
        engine = load_engine(recording.rate_hz)
        performance = Performance(engine, recording.rate_hz, settings, events)
        progress = stack.enter_context(Progress(recording.expected_seconds))
        for block in recording.blocks():
            right = np.empty_like(block) if stereo else None
            performance.correct_in_place(block, right)
            write(block if right is None else np.column_stack((block, right)))
            if plot:
                plot.add(engine.take_trace())
            progress.show(recording.seconds_read)
        if plot:
            plot.add(engine.take_trace(final=True))
        if warning := performance.warning():
            warn(warning)
        if recording.decoder_gave_up and _same_file(input_path, output_path):
            raise UserError(f"replacing {input_path} would lose what follows the damage; give the output another name")
