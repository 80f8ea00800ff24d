"""A stand-in for `alsaaudio.Mixer`. Like the real one it counts in hundredths of a dB, and rounds to a step."""

import errno
from collections.abc import Mapping

from stomptune.drivers.audio.fake_card import FakeAlsaError, FakeControl, FakeVolume

PLAYBACK, CAPTURE = 0, 1
PERCENT, DB = 0, 2


class FakeMixer:
    def __init__(self, control: FakeControl) -> None:
        self._control = control

    def volumecap(self) -> list[str]:
        parts = {"Playback Volume": self._control.playback_volume, "Capture Volume": self._control.capture_volume}
        return self._names_of(parts)

    def switchcap(self) -> list[str]:
        parts = {"Playback Mute": self._control.playback_on, "Capture Mute": self._control.capture_on}
        return self._names_of(parts)

    def getrange(self, *, pcmtype: int, units: int) -> list[int]:
        volume = self._volume(pcmtype)
        return [round(100 * volume.lowest_db), round(100 * volume.highest_db)] if units == DB else [0, 100]

    def getvolume(self, *, pcmtype: int, units: int) -> list[int]:
        volume = self._volume(pcmtype)
        share = (volume.db - volume.lowest_db) / (volume.highest_db - volume.lowest_db)
        return [round(100 * (volume.db if units == DB else share))]

    def setvolume(self, value: int, *, pcmtype: int, units: int) -> None:
        volume = self._volume(pcmtype)
        span_db = volume.highest_db - volume.lowest_db
        above_db = value / 100 - volume.lowest_db if units == DB else value / 100 * span_db
        volume.db = volume.lowest_db + round(min(max(above_db, 0), span_db) / volume.step_db) * volume.step_db

    def getmute(self) -> list[int]:
        return [int(not self._switch(self._control.playback_on))]

    def setmute(self, mute: int) -> None:
        self._switch(self._control.playback_on)
        self._control.playback_on = not mute

    def getrec(self) -> list[int]:
        return [int(self._switch(self._control.capture_on))]

    def setrec(self, on: int) -> None:
        self._switch(self._control.capture_on)
        self._control.capture_on = bool(on)

    def getenum(self) -> tuple[str, list[str]] | tuple[()]:
        return (self._control.item, list(self._control.items)) if self._control.items else ()

    def setenum(self, index: int) -> None:
        self._control.item = self._control.items[index]

    def close(self) -> None:
        pass

    def _names_of(self, parts: Mapping[str, object]) -> list[str]:
        names = [name for name, part in parts.items() if part is not None]
        return names if self._control.has_direction else [name.removeprefix("Playback ") for name in names]

    def _volume(self, pcmtype: int) -> FakeVolume:
        if volume := self._control.capture_volume if pcmtype == CAPTURE else self._control.playback_volume:
            return volume
        raise FakeAlsaError(errno.EINVAL, self._control.name)

    def _switch(self, state: bool | None) -> bool:
        if state is None:
            raise FakeAlsaError(errno.EINVAL, self._control.name)
        return state
