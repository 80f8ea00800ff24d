"""What the pedal would play for a recording."""

from contextlib import ExitStack
from pathlib import Path

import numpy as np

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.patching import build_patch
from stomptune.appliance.settings.values import Settings
from stomptune.offline.audio_reader import Recording, open_recording
from stomptune.offline.audio_writer import write_audio
from stomptune.offline.band.advice import no_key_warning
from stomptune.offline.band.guitar import Guitar
from stomptune.offline.band.streams import Stream, at_rate
from stomptune.offline.midi_part.part import MidiPart
from stomptune.offline.midi_part.performance import Performance
from stomptune.offline.plot import pitch_plot
from stomptune.offline.tail import ring_out
from stomptune.offline.terminal import Progress, warn
from stomptune.support.errors import UserError
from stomptune.support.standard_streams import is_same_file

_IF_NOT_MIDI = "For a recording of a guitar, use --guitar."
_UNREMARKED_SHORTFALL_SECONDS = 1.0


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
    guitar: Guitar | None = None,
    tail: bool = False,
) -> None:
    """`channel` is the input's, counted from 1. `ending` chooses a format in place of the output's name."""
    stereo = stereo or settings["guitar_out"] == "right"
    channel = guitar.voice_channel(input_path, channel) if guitar else channel
    # The stack unwinds backwards, so the sound is replaced last: only when all else has worked.
    with ExitStack() as stack:
        recording = stack.enter_context(open_recording(input_path, channel))
        part = MidiPart(midi_path, midi_offset_seconds, _IF_NOT_MIDI) if midi_path else None
        backing = stack.enter_context(guitar.open()) if guitar else None
        strums = Stream(at_rate(backing.blocks(), backing.rate_hz, recording.rate_hz)) if backing else None
        write = stack.enter_context(write_audio(output_path, recording, channels=2 if stereo else 1, ending=ending))
        plot = stack.enter_context(pitch_plot(plot_path, input_path.name, build_patch(settings))) if plot_path else None
        engine = load_engine(recording.rate_hz)
        performance = Performance(engine, recording.rate_hz, settings, part or ())
        progress = stack.enter_context(Progress(recording.expected_seconds))
        found_key = False
        for block in recording.blocks():
            right = np.empty_like(block) if stereo else None
            performance.correct_in_place(block, right, strums.read_padded(len(block)) if strums else None)
            found_key |= bool(engine.meters.key_count)
            write(block if right is None else np.column_stack((block, right)))
            if plot:
                plot.add(engine.take_trace())
            progress.show(recording.seconds_read)
        if plot:
            plot.add(engine.take_trace(final=True))
        for block in ring_out(engine, 2 if stereo else 1) if tail else ():
            write(block)
        if warning := performance.warning():
            warn(warning)
        source = {"keyboard": part, "guitar": backing, "voice": recording}.get(settings.text("follow"))
        if source and not found_key and not (warning and source is part):
            warn(no_key_warning(settings.text("follow"), source.name))
        if backing and strums and not len(strums.read(1)):
            _warn_if_shorter(backing, recording)
        if recording.decoder_gave_up and is_same_file(input_path, output_path):
            raise UserError(f"replacing {input_path} would lose what follows the damage; give the output another name")


def _warn_if_shorter(guitar: Recording, voice: Recording) -> None:
    if (shortfall_seconds := voice.seconds_read - guitar.seconds_read) > _UNREMARKED_SHORTFALL_SECONDS:
        warn(f"{guitar.name} ends {shortfall_seconds:.1f} s before {voice.name}; the guitar is silent from there")
