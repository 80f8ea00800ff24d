"""The key and the chords that the pedal would find in a file, as CSV on standard output."""

import itertools
import math
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.following import Followed
from stomptune.appliance.settings.values import Settings
from stomptune.drivers.audio.sound_card import CardRequest
from stomptune.offline.audio_reader import Samples, open_recording
from stomptune.offline.band.advice import no_key_warning
from stomptune.offline.band.streams import Stream
from stomptune.offline.midi_part.part import MidiPart
from stomptune.offline.midi_part.performance import Performance
from stomptune.offline.terminal import csv_progress, print_csv, warn
from stomptune.support.errors import UserError

if TYPE_CHECKING:
    from stomptune.dsp.engine import Engine

_STEP_SECONDS = 0.005
_STEPS_IN_A_BLOCK = 200
_SILENCE_RATE_HZ = CardRequest.rate_hz  # the pedal's own, since the engine's timing depends a little on the rate
_LONGEST_MIDI_HOURS = 24  # a few bytes can hold a rest of years


class _Transcriber:
    """Runs the engine in short steps, and prints a row whenever what it has found changes."""

    def __init__(self, engine: "Engine", settings: Settings, part: MidiPart | None = None) -> None:
        self._engine, self._is_guitar = engine, settings["follow"] == "guitar"
        self.performance = Performance(engine, engine.rate_hz, settings, part or ())
        self._step_frames = int(_STEP_SECONDS * engine.rate_hz)
        self._frames = 0
        self._followed, self._columns = Followed(), ""
        self.found_key = False

    def print_rows(self, blocks: Iterable[Samples], expected_seconds: float | None) -> None:
        sound = Stream(blocks)
        print_csv("seconds,key,scale,chord\n" + self._row_if_new())
        with csv_progress(expected_seconds) as progress:
            while len(block := sound.read(_STEPS_IN_A_BLOCK * self._step_frames)):
                starts = range(0, len(block), self._step_frames)
                print_csv("".join([self._step(block[start : start + self._step_frames]) for start in starts]))
                progress.show(self._frames / self._engine.rate_hz)

    def _step(self, sound: Samples) -> str:
        if self._is_guitar:
            self.performance.correct_in_place(np.zeros_like(sound), guitar=sound)
        else:
            self.performance.correct_in_place(sound)
        self._frames += len(sound)
        if (followed := Followed.of(self._engine.meters)) == self._followed:
            return ""
        self._followed = followed
        self.found_key |= bool(followed.key)
        return self._row_if_new()

    def _row_if_new(self) -> str:
        columns = f"{self._followed.key_name},{self._followed.scale},{self._followed.chord_in_harte}"
        is_new, self._columns = columns != self._columns, columns
        return f"{self._frames / self._engine.rate_hz:.3f},{columns}\n" if is_new else ""


def follow(path: Path, settings: Settings, channel: int | None = None) -> None:
    """`follow` in the settings says what the file is."""
    if settings["follow"] == "off":
        raise UserError(
            "no source is set; add --set follow=keyboard for a MIDI file, "
            "or --set follow=guitar or --set follow=voice for a recording"
        )
    if settings["follow"] != "keyboard":
        _follow_recording(path, settings, channel)
    elif channel is None:
        _follow_midi(path, settings)
    else:
        raise UserError("--input-channel is for a recording; for a MIDI file's channel, use --set midi_channel=NUMBER")


def _follow_recording(path: Path, settings: Settings, channel: int | None) -> None:
    with open_recording(path, channel, if_midi="for that, use --set follow=keyboard") as recording:
        transcriber = _Transcriber(load_engine(recording.rate_hz), settings)
        transcriber.print_rows(recording.blocks(), recording.expected_seconds)
    if not transcriber.found_key:
        warn(no_key_warning(settings.text("follow"), recording.name))


def _follow_midi(path: Path, settings: Settings) -> None:
    part = MidiPart(path, if_not_midi="For a recording, use --set follow=guitar or --set follow=voice.")
    if part.last_seconds > 3600 * _LONGEST_MIDI_HOURS:
        raise UserError(f"{part.name} lasts over {_LONGEST_MIDI_HOURS} hours; check its tempo, or export a part of it")
    seconds = math.ceil(part.last_seconds) + 1  # so that the last notes are heard
    transcriber = _Transcriber(load_engine(_SILENCE_RATE_HZ), settings, part)
    transcriber.print_rows(itertools.repeat(np.zeros(_SILENCE_RATE_HZ, np.float32), seconds), seconds)
    if not transcriber.found_key:
        warn(transcriber.performance.warning() or no_key_warning("keyboard", part.name))
