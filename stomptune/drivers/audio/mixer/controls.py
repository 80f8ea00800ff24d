"""A card's mixer controls. Any call can wait for USB, so none belongs in the audio loop."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from stomptune.drivers.audio.sound_card import CardUnavailable

_PLAUSIBLE_CENTIBELS = range(-9_999_999, 10_001)  # the lowest is ALSA's word for silence


class Side:
    """The playback or the capture half of a control."""

    def __init__(self, alsa: Any, mixer: Any, direction: str) -> None:
        self._alsa, self._mixer, self.direction = alsa, mixer, direction
        self._captures = direction == "capture"
        self._pcm_type = alsa.PCM_CAPTURE if self._captures else alsa.PCM_PLAYBACK
        # A part with no direction, such as most switches for automatic gain, answers as playback.
        prefixes = ("Capture ",) if self._captures else ("Playback ", "")
        self.has_volume = any(f"{prefix}Volume" in mixer.volumecap() for prefix in prefixes)
        self.has_switch = any(f"{prefix}Mute" in mixer.switchcap() for prefix in prefixes)
        self.has_direction = "Volume" not in mixer.volumecap() and "Mute" not in mixer.switchcap()

    @property
    def range_db(self) -> tuple[float, float] | None:
        """For a volume with no scale, pyalsaaudio returns whatever was in its memory."""
        if not self.has_volume:
            return None
        lowest, highest = self._mixer.getrange(pcmtype=self._pcm_type, units=self._alsa.VOLUME_UNITS_DB)
        is_scale = lowest < highest and lowest in _PLAUSIBLE_CENTIBELS and highest in _PLAUSIBLE_CENTIBELS
        return (lowest / 100, highest / 100) if is_scale else None

    @property
    def db(self) -> float:
        return float(self._mixer.getvolume(pcmtype=self._pcm_type, units=self._alsa.VOLUME_UNITS_DB)[0] / 100)

    @property
    def percent(self) -> int:
        return int(self._mixer.getvolume(pcmtype=self._pcm_type, units=self._alsa.VOLUME_UNITS_PERCENTAGE)[0])

    @property
    def is_on(self) -> bool:
        return not self.has_switch or bool(self._mixer.getrec()[0] if self._captures else not self._mixer.getmute()[0])

    def set_db(self, db: float) -> None:
        self._mixer.setvolume(round(100 * db), pcmtype=self._pcm_type, units=self._alsa.VOLUME_UNITS_DB)

    def set_percent(self, percent: int) -> None:
        self._mixer.setvolume(percent, pcmtype=self._pcm_type, units=self._alsa.VOLUME_UNITS_PERCENTAGE)

    def turn(self, on: bool) -> None:
        """With no switch, off is the lowest volume."""
        if self.has_switch and self._captures:
            self._mixer.setrec(int(on))
        elif self.has_switch:
            self._mixer.setmute(int(not on))
        elif self.has_volume and not on:
            self.set_percent(0)


class Control:
    def __init__(self, alsa: Any, mixer: Any, name: str, index: int) -> None:
        self._error, self._mixer, self.name = alsa.ALSAAudioError, mixer, name
        self.label = f"{name},{index}" if index else name  # as amixer has it
        self.playback, self.capture = Side(alsa, mixer, "playback"), Side(alsa, mixer, "capture")
        self.sides = [side for side in (self.capture, self.playback) if side.has_volume or side.has_switch]

    @property
    def items(self) -> list[str]:
        """Of a control that chooses among names."""
        return list(chosen[1]) if (chosen := self._mixer.getenum()) else []

    @property
    def item(self) -> str:
        return str(self._mixer.getenum()[0])

    def choose(self, item: str) -> None:
        try:
            self._mixer.setenum(self.items.index(item))
        except self._error:
            if self.item != item:  # pyalsaaudio takes a plugin's "changed" for an error
                raise


def control_names(alsa: Any, card_number: int) -> list[str]:
    with contextlib.suppress(alsa.ALSAAudioError):
        return list(alsa.mixers(cardindex=card_number)) if card_number >= 0 else []
    return []


@contextlib.contextmanager
def opened_controls(alsa: Any, card_number: int, is_wanted: Callable[[str], object] = bool) -> Iterator[list[Control]]:
    """Only those whose name is wanted, since opening each one reads the whole mixer. Raises CardUnavailable."""
    names, controls = control_names(alsa, card_number), []
    with contextlib.ExitStack() as mixers:
        try:
            for position, name in enumerate(names):
                if is_wanted(name):
                    index = names[:position].count(name)
                    with contextlib.suppress(alsa.ALSAAudioError):  # the indexes can have gaps
                        mixer = alsa.Mixer(control=name, id=index, cardindex=card_number)
                        mixers.callback(mixer.close)
                        controls.append(Control(alsa, mixer, name, index))
            yield controls
        except alsa.ALSAAudioError as error:
            raise CardUnavailable(str(error)) from None
