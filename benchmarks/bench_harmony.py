"""A voice a fifth up and one a fourth down, each alone: how often Praat hears it within 25 cents of its target."""

import itertools
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.figure import Figure
from benchmarks.measures.material import at_standard_peak, clips
from benchmarks.measures.praat import STEP_SECONDS, click_seconds, heard_notes
from benchmarks.measures.spectrograms import draw_spectrograms
from stomptune.drivers.audio.sound_card import Block
from testkit.rigs import RigError
from testkit.vowels import corrected

_PICTURES_VARIABLE = "STOMPTUNE_SPECTROGRAMS"
_INTERVALS_SEMITONES = (7, -5)
_ON_NOTE_SEMITONES = 0.25
_NEAR_NOTE_SEMITONES = 0.1
_HELD_STEPS = round(0.1 / STEP_SECONDS)  # a voice is allowed this long to follow


def _on_a_note(notes: NDArray[np.float64]) -> NDArray[np.bool_]:
    """The whole of each long enough stretch that stays close to one semitone."""
    semitones = np.where(np.abs(notes - notes.round()) <= _ON_NOTE_SEMITONES, notes.round(), 0)
    stretches = [(semitone, len(list(steps))) for semitone, steps in itertools.groupby(semitones)]
    return np.concatenate([np.full(steps, semitone > 0 and steps >= _HELD_STEPS) for semitone, steps in stretches])


def _measure_clip(name: str, sung: Block, rate_hz: int) -> Iterator[Figure]:
    lead = heard_notes(corrected(sung, rate_hz), rate_hz)
    held, near = _on_a_note(lead), np.abs(lead - lead.round()) <= _NEAR_NOTE_SEMITONES
    if not held.any():
        raise RigError(f"the lead is never on a note in {name}")
    sounds = {name: sung}
    for semitones in _INTERVALS_SEMITONES:
        interval = f"{semitones:+}st"
        voice = sounds[interval] = corrected(sung, rate_hz, harmony="on", voice1=interval, lead_db="off")
        on_target = np.abs(heard_notes(voice, rate_hz, semitones) - lead.round() - semitones) <= _ON_NOTE_SEMITONES
        label = f"{name} {interval}"
        yield Figure(f"{label}, lead on a note", 100 * on_target[held].mean(), "%", at_least=90)
        yield Figure(f"{label}, lead within 10 cents", 100 * on_target[near].mean(), "%")
        yield Figure(f"{label}, clicks", len(click_seconds(sung, voice, rate_hz)), "", at_most=0, decimals=0)
    if folder := os.environ.get(_PICTURES_VARIABLE):
        draw_spectrograms(Path(folder, f"{name}.png"), sounds, rate_hz)


def measure() -> Iterator[Figure]:
    for name, sound, rate_hz in clips():
        yield from _measure_clip(name, at_standard_peak(sound), rate_hz)
