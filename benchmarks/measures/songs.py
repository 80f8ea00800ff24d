"""Songs with a labelled key and chords (POP909), as parts to play and melodies to sing."""

import os
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import mido
import numpy as np

from stomptune.appliance.settings.notes import parse_pitch_class
from stomptune.offline.singer import BEAT_SECONDS, EDGE_REST, SungNote
from testkit.rigs import RigError

Events = list[tuple[float, bytes]]
Span = tuple[float, float, str]


def major_of(key: str, is_minor: bool) -> int:
    """The major key with the same notes."""
    return (parse_pitch_class(key) + 3 * is_minor) % 12


def read_chords(path: Path) -> list[Span]:
    lines = map(str.split, path.read_text().splitlines())
    return [(float(start), float(end), label.partition("/")[0]) for start, end, label in lines if label != "N"]


@dataclass(frozen=True)
class LabelledSong:
    folder: Path

    @property
    def key(self) -> tuple[str, bool]:
        """Its note, and whether it is minor."""
        note, mode = (self.folder / "key_audio.txt").read_text().split()[2].split(":")
        return note, mode == "min"

    @property
    def chords(self) -> list[Span]:
        return read_chords(self.folder / "chord_midi.txt")

    def part(self, name: str, semitones: int = 0) -> Events:
        """With its sustain pedal, in the song's own time."""
        midi = mido.MidiFile(self.folder / f"{self.folder.name}.mid")
        channels = {
            each.channel for track in midi.tracks if track.name == name for each in track if each.type == "note_on"
        }
        events, seconds = [], 0.0
        for message in midi:
            seconds += message.time
            if getattr(message, "channel", None) in channels:
                moved = message.copy(note=message.note + semitones) if hasattr(message, "note") else message
                events.append((seconds, bytes(moved.bytes())))
        return events

    def melody(
        self, seconds: float, most_cents: float, chance: np.random.Generator
    ) -> tuple[list[SungNote], list[Span]]:
        """Its start, with each note missed by up to so much, and when each will sound. Long rests are cut."""
        presses = [(at, raw[1], raw[0] >> 4 == 9 and raw[2] > 0) for at, raw in self.part("MELODY") if raw[0] < 0xA0]
        starts = [(at, note) for at, note, is_down in presses if is_down]
        octave = 12 * round((np.median([note for _, note in starts]) - chance.uniform(52, 68)) / 12)
        tune, spans, now = [], [], EDGE_REST.beats * BEAT_SECONDS
        for (start, note), (following, _) in pairwise(starts):
            end = next(at for at, each, is_down in presses if each == note and at > start and not is_down)
            sung = following - start if following - end < 0.25 else max(end - start, 0.2)
            sung, rest = (round(length, 2) for length in (sung, min(following - start - sung, 2.0)))
            if now < seconds and sung > 0:
                cents, vowel = chance.uniform(-most_cents, most_cents), "aeio"[chance.integers(4)]
                tune += [SungNote(note - octave, sung / BEAT_SECONDS, cents, vowel), SungNote(0, rest / BEAT_SECONDS)]
                spans.append((now, now + sung, note - octave))
                now += sung + rest
        return tune, spans


def labelled_songs() -> list[LabelledSong]:
    folder = Path(os.environ.get("STOMPTUNE_SHARED", ""), "songs")
    if songs := [LabelledSong(path.parent) for path in sorted(folder.glob("*/key_audio.txt"))]:
        return songs
    raise RigError("there are no songs; set STOMPTUNE_SHARED to the folder that holds songs/")
