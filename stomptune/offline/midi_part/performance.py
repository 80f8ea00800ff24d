"""Runs the engine, with each MIDI event taking effect on its own sample."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from stomptune.appliance.midi.channel import DRUM_CHANNEL
from stomptune.appliance.midi.keyboard import Keyboard
from stomptune.appliance.midi.midi_map import listening_channel
from stomptune.appliance.patching import build_patch
from stomptune.appliance.settings.values import Settings
from stomptune.drivers.midi.messages import channel_of
from stomptune.offline.audio_reader import Samples
from stomptune.offline.midi_part.fit import GLIMPSE_SECONDS, Fit
from stomptune.offline.midi_part.part import MidiPart

if TYPE_CHECKING:
    from stomptune.dsp.engine import Engine

_NO_EVENT = (math.inf, b"")


class Performance:
    """Events before the start take effect at the start, so a key held over it is heard."""

    def __init__(
        self, engine: "Engine", rate_hz: int, settings: Settings, events: Iterable[tuple[float, bytes]]
    ) -> None:
        self._engine, self._rate_hz, self._settings = engine, rate_hz, settings
        self._keyboard, self._channel = Keyboard(), listening_channel(settings)
        self._events = ((round(seconds * rate_hz), message) for seconds, message in events)
        self._next_event: tuple[float, bytes] = next(self._events, _NO_EVENT)
        self._fit = Fit(events, settings) if isinstance(events, MidiPart) else None
        self._glimpse_frame = 0 if self._fit else math.inf
        self._frames_done = 0
        engine.set_patch(build_patch(settings, self._keyboard))

    def correct_in_place(self, block: Samples, right: Samples | None = None, guitar: Samples | None = None) -> None:
        """With `right`, `block` becomes the left channel."""
        first_frame, last_frame = self._frames_done, self._frames_done + len(block)
        while self._frames_done < last_frame:
            self._play_due_events()
            self._glimpse_if_due()
            end_frame = int(min(last_frame, self._next_event[0], self._glimpse_frame))
            span = slice(self._frames_done - first_frame, end_frame - first_frame)
            part = block[span]
            self._engine.process(
                part, part, None if right is None else right[span], None if guitar is None else guitar[span]
            )
            self._frames_done = end_frame

    def warning(self) -> str | None:
        """After the last block: why a MidiPart seems not to belong with this recording."""
        return self._fit.warning() if self._fit else None

    def _play_due_events(self) -> None:
        played = False
        while self._next_event[0] <= self._frames_done:
            if not self._is_drums(message := self._next_event[1]):
                self._keyboard.feed(message)
                played = True
            self._next_event = next(self._events, _NO_EVENT)
        if played:
            self._engine.set_patch(build_patch(self._settings, self._keyboard))

    def _is_drums(self, message: bytes) -> bool:
        if channel_of(message) != DRUM_CHANNEL:
            return False
        return self._channel != DRUM_CHANNEL and not self._keyboard.is_mpe_member(DRUM_CHANNEL)

    def _glimpse_if_due(self) -> None:
        if self._fit and self._frames_done >= self._glimpse_frame:
            keys = self._keyboard.held_notes(self._channel)
            self._fit.glimpse(self._frames_done / self._rate_hz, self._engine.meters.sung_note, keys)
            self._glimpse_frame += round(GLIMPSE_SECONDS * self._rate_hz)
