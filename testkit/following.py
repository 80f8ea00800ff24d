"""Plays an accompaniment or a voice to the real engine, and notes what it follows."""

from dataclasses import dataclass

import numpy as np

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.following import Followed
from stomptune.appliance.settings.values import Settings
from stomptune.offline.midi_part.performance import Performance
from testkit.vowels import RATE

STEP_FRAMES = 256


@dataclass
class Heard:
    seconds: np.ndarray  # at the end of each step
    followed: list[Followed]
    voice_notes: np.ndarray
    is_silent: np.ndarray
    out: np.ndarray

    def at(self, seconds: float) -> Followed:
        return self.followed[self.step_at(seconds)]

    def step_at(self, seconds: float) -> int:
        return min(np.searchsorted(self.seconds, seconds), len(self.seconds) - 1)

    @property
    def chords(self) -> list[str]:
        """Each in turn."""
        names = [each.chord_in_harte for each in self.followed]
        return [name for name, before in zip(names, ["N", *names], strict=False) if name != before]


def key_events(*chords: tuple[float, float, tuple[int, ...]]) -> list[tuple[float, bytes]]:
    """Each is a start, an end and its keys."""
    downs = [(start, bytes([0x90, note, 90])) for start, _, notes in chords for note in notes]
    ups = [(end, bytes([0x80, note, 0])) for _, end, notes in chords for note in notes]
    return sorted(ups + downs, key=lambda event: event[0])


def hear(voice=None, guitar=None, events=(), seconds=None, rate=RATE, step_frames=STEP_FRAMES, **texts) -> Heard:
    """Hard tuning unless told otherwise. What is not given is silent."""
    frames = round(seconds * rate) if seconds else max(len(sound) for sound in (voice, guitar) if sound is not None)
    out, second = np.zeros((2, frames), np.float32)
    for channel, sound in ((out, voice), (second, guitar)):
        if sound is not None:
            channel[: len(sound)] = sound[:frames]
    engine, settings = load_engine(rate), Settings().changed({"retune_ms": "0"} | texts)
    performance, meters = Performance(engine, rate, settings, events), engine.meters
    starts, followed, voice_notes, is_silent, last = range(0, frames, step_frames), [], [], [], None
    for start in starts:
        performance.correct_in_place(out[start : start + step_frames], guitar=second[start : start + step_frames])
        now = (meters.key_count, meters.key_note, meters.key_is_minor, meters.chord_root, meters.chord_kind)
        followed.append(followed[-1] if now == last else Followed.of(meters))
        voice_notes.append(meters.voice_notes[0])
        is_silent.append(meters.source_is_silent)
        last = now
    return Heard((np.array(starts) + step_frames) / rate, followed, np.array(voice_notes), np.array(is_silent), out)
