"""The audio process on a fake card that loops `song.raw` and `guitar.raw`. It writes `sound.raw` and `targets.txt`."""

import sys
import time

import numpy as np

from stomptune.appliance.daemon.audio import audio_process
from stomptune.drivers.audio.fake_alsa import FakeAlsa, FakeCard
from testkit.faked import rig_file

_RATE_HZ = 44100
_LONGEST_CATCH_UP_SECONDS = 0.01


class PacedAlsa(FakeAlsa):
    """Keeps to the wall clock when it can and slips when it cannot, so a busy machine causes no xrun."""

    _origin_seconds = 0.0

    def sleep(self, seconds: float) -> None:
        super().sleep(seconds)
        early_seconds = self._origin_seconds + self.monotonic() - time.monotonic()
        if early_seconds > 0:
            time.sleep(early_seconds)
        elif early_seconds < -_LONGEST_CATCH_UP_SECONDS:
            self._origin_seconds -= early_seconds


class Studio:
    """The card's microphone and guitar, and its list of what was played."""

    def __init__(self) -> None:
        self._song = np.fromfile(rig_file("song.raw"), np.float32)
        self._guitar = np.fromfile(rig_file("guitar.raw"), np.float32)
        self._sound = rig_file("sound.raw").open("ab", buffering=0)
        self._targets = rig_file("targets.txt").open("a", buffering=1)
        self._sung: np.ndarray | None = None
        self._frames = 0
        self._target = 0.0

    def microphone(self, seconds: np.ndarray) -> np.ndarray:
        self._sung = self._song.take((self._frames + np.arange(len(seconds))) % len(self._song))
        self._frames += len(seconds)
        return self._sung

    def guitar(self, seconds: np.ndarray) -> np.ndarray:
        """The card asks for it after the microphone's same period."""
        return self._guitar.take((self._frames + np.arange(-len(seconds), 0)) % len(self._guitar))

    def append(self, write: tuple[float, np.ndarray]) -> None:
        if self._sung is None or len(write[1]) != len(self._sung):  # the silence that fills the buffer
            return
        if (target := audio_process._warm_engine(_RATE_HZ).meters.target_note) != self._target:
            self._target = target
            print(time.monotonic(), target, file=self._targets)
        self._sound.write(np.column_stack((self._sung, write[1])).tobytes())
        self._sung = None


studio = Studio()
sys.modules["alsaaudio"] = PacedAlsa(
    FakeCard(
        formats=("FLOAT_LE",),
        rates_hz=(_RATE_HZ,),
        microphone=studio.microphone,
        instruments={2: studio.guitar},
        played=studio,
    )
)
sys.exit(audio_process.main(*sys.argv[1:]))
