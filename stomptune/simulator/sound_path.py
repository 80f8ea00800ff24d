"""Voice to engine to output frames: the simulator's stand-in for the audio process."""

import time
from collections import deque
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stomptune.appliance.following import wants_guitar
from stomptune.appliance.shared_memory import AudioStatus, CardState
from stomptune.dsp.patch import Patch
from stomptune.offline.audio_reader import Samples
from stomptune.simulator.sound_sources import Voice

if TYPE_CHECKING:
    from stomptune.dsp.engine import Engine

OUTPUT_CHANNELS = 2
_HISTORY_POINTS = 1024


class PitchPoint(NamedTuple):
    """Notes are fractional MIDI notes, and 0 means none."""

    seconds: float
    sung_note: float
    corrected_note: float
    target_note: float


class SoundPath:
    """The sound thread calls `play`. The window's thread uses the rest, and they swap whole objects, never locks."""

    def __init__(self, voice: Voice, engine: "Engine") -> None:
        self.voice = voice
        self.status = AudioStatus(card_state=CardState.RUNNING, rate_hz=voice.rate_hz)
        self.history: deque[PitchPoint] = deque(maxlen=_HISTORY_POINTS)
        self._engine = engine
        self._posted: deque[Patch] = deque(maxlen=1)
        self._wants_guitar = False

    def post_patch(self, patch: Patch) -> None:
        self._posted.append(Patch.from_buffer_copy(patch))

    def play(self, out: Samples) -> None:
        """Fills `out`, which has a row for each frame and OUTPUT_CHANNELS columns."""
        began_seconds = time.monotonic()
        if self._posted:
            self._engine.set_patch(patch := self._posted.pop())
            self._wants_guitar = wants_guitar(patch)
        left, right = channels = np.empty((OUTPUT_CHANNELS, len(out)), np.float32)
        sung, guitar = self.voice.read_inputs(len(out))
        self._engine.process(sung, left, right, guitar)
        np.clip(channels.T, -1, 1, out=out)
        self._report(len(out), time.monotonic() - began_seconds, has_guitar=guitar is not None)

    def _report(self, frames: int, busy_seconds: float, has_guitar: bool) -> None:
        status = AudioStatus.from_buffer_copy(self.status)
        status.meters = meters = self._engine.meters
        status.frames += frames
        status.lacks_guitar_input = self._wants_guitar and not has_guitar
        status.load = busy_seconds * status.rate_hz / frames
        self.status = status
        corrected_note = meters.sung_note and meters.sung_note + meters.shift_semitones
        seconds = status.frames / status.rate_hz
        self.history.append(PitchPoint(seconds, meters.sung_note, corrected_note, meters.target_note))


class Unheard:
    """Runs the sound path by the clock when no sound device does."""

    _BLOCK_SECONDS = 0.01
    _LONGEST_CATCH_UP_SECONDS = 1.0

    def __init__(self, path: SoundPath, now_seconds: float) -> None:
        self._path = path
        self._played_until_seconds = now_seconds
        self._out = np.zeros((round(self._BLOCK_SECONDS * path.voice.rate_hz), OUTPUT_CHANNELS), np.float32)

    def catch_up(self, now_seconds: float) -> None:
        self._played_until_seconds = max(self._played_until_seconds, now_seconds - self._LONGEST_CATCH_UP_SECONDS)
        while self._played_until_seconds < now_seconds:
            self._path.play(self._out)
            self._played_until_seconds += len(self._out) / self._path.voice.rate_hz
