"""Which keys are held, from raw MIDI messages.

All 16 channels are always followed, and the mode and channel settings only choose what is read out.
A note-off is therefore never missed, so changing either setting cannot leave a note stuck.
"""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field

from stomptune.drivers.midi.messages import ACTIVE_SENSING, MidiKind, parse_message

SENSING_TIMEOUT_SECONDS = 0.6  # MIDI's 300 ms, with room for the driver's thinning and a busy board

_MOD_WHEEL = 1
_DATA_ENTRY_MSB = 6
_DATA_ENTRY_LSB = 38
_SUSTAIN = 64
_NRPN_LSB = 98
_NRPN_MSB = 99
_RPN_LSB = 100
_RPN_MSB = 101
_ALL_SOUND_OFF = 120
_RESET_ALL_CONTROLLERS = 121
_ALL_NOTES_OFF = 123  # the mode messages above it, 124 to 127, mean this too

_SUSTAIN_ON_FROM = 64
_BEND_CENTRE = 8192
_BEND_RANGE_RPN = (0, 0)
_NO_RPN = (127, 127)


@dataclass
class _Channel:
    keys_down: set[int] = field(default_factory=set)
    held: dict[int, int] = field(default_factory=dict)  # notes down or sustained, each with its place in playing order
    sustain: bool = False
    bend: float = 0.0  # -1 to 1
    modulation: float = 0.0  # 0 to 1
    bend_range_semitones: int = 2
    bend_range_cents: int = 0
    rpn: tuple[int, int] = _NO_RPN

    @property
    def bend_semitones(self) -> float:
        return self.bend * (self.bend_range_semitones + self.bend_range_cents / 100)

    def press(self, note: int, order: int) -> None:
        self.keys_down.add(note)
        self.held[note] = order

    def release(self, note: int) -> None:
        self.keys_down.discard(note)
        if not self.sustain:
            self.held.pop(note, None)

    def silence(self) -> None:
        self.keys_down.clear()
        self._reset_controllers()

    def set_bend(self, position: int) -> None:
        # The wheel has one step fewer above the centre than below, and both ends must reach the whole range.
        offset = position - _BEND_CENTRE
        self.bend = offset / (_BEND_CENTRE - 1 if offset > 0 else _BEND_CENTRE)

    def control(self, controller: int, value: int) -> None:
        if controller == _SUSTAIN:
            self._set_sustain(value >= _SUSTAIN_ON_FROM)
        elif controller == _MOD_WHEEL:
            self.modulation = value / 127
        elif controller == _ALL_SOUND_OFF:
            self.silence()
        elif controller == _RESET_ALL_CONTROLLERS:
            self._reset_controllers()
        elif controller >= _ALL_NOTES_OFF:
            for note in list(self.keys_down):
                self.release(note)
        else:
            self._edit_parameter(controller, value)

    def _set_sustain(self, down: bool) -> None:
        self.sustain = down
        if not down:
            self.held = {note: order for note, order in self.held.items() if note in self.keys_down}

    def _reset_controllers(self) -> None:
        self._set_sustain(False)
        self.bend = self.modulation = 0.0
        self.rpn = _NO_RPN

    def _edit_parameter(self, controller: int, value: int) -> None:
        if controller == _RPN_MSB:
            self.rpn = (value, self.rpn[1])
        elif controller == _RPN_LSB:
            self.rpn = (self.rpn[0], value)
        elif controller in (_NRPN_MSB, _NRPN_LSB):
            self.rpn = _NO_RPN  # the data entry that follows is for a maker's own parameter
        elif controller == _DATA_ENTRY_MSB and self.rpn == _BEND_RANGE_RPN:
            self.bend_range_semitones, self.bend_range_cents = value, 0  # in MIDI, a new MSB clears the LSB
        elif controller == _DATA_ENTRY_LSB and self.rpn == _BEND_RANGE_RPN:
            self.bend_range_cents = value


class Playing(ABC):
    """What is being played on a MIDI channel: 1 to 16, or None for all."""

    @abstractmethod
    def _listen_to(self, channel: int | None) -> list[_Channel]: ...

    def held_notes(self, channel: int | None = None) -> list[float]:
        """The distinct MIDI notes held, bend included, newest first."""
        channels = self._listen_to(channel)
        held = [(order, note + each.bend_semitones) for each in channels for note, order in each.held.items()]
        return list(dict.fromkeys(note for _, note in sorted(held, reverse=True)))

    def modulation(self, channel: int | None = None) -> float:
        """The highest mod wheel, from 0 to 1."""
        return max((each.modulation for each in self._listen_to(channel)), default=0.0)


class Keyboard(Playing):
    def __init__(self, playing_order: Iterator[int] | None = None) -> None:
        self._playing_order = playing_order or itertools.count()
        self._reset()

    def release_all(self) -> None:
        """Let go of keys, sustain and wheels. The bend range stays, since the keyboard will not send it again."""
        for channel in self._channels:
            channel.silence()

    def _reset(self) -> None:
        self._channels = [_Channel() for _ in range(16)]

    def feed(self, raw: bytes) -> None:
        """Take one whole MIDI message. Those that do not bear on held notes, and malformed ones, are ignored."""
        if (message := parse_message(raw)) is None:
            return
        channel = self._channels[message.channel - 1]
        if message.kind is MidiKind.SYSTEM_RESET:
            self._reset()
        elif message.kind is MidiKind.NOTE_ON:
            channel.press(message.number, next(self._playing_order))
        elif message.kind is MidiKind.NOTE_OFF:
            channel.release(message.number)
        elif message.kind is MidiKind.CONTROL_CHANGE:
            channel.control(message.number, message.value)
        elif message.kind is MidiKind.PITCH_BEND:
            channel.set_bend(message.value)

    def _listen_to(self, channel: int | None) -> list[_Channel]:
        return self._channels if channel is None else [self._channels[channel - 1]]


class Keyboards(Playing):
    """A keyboard for each port, so that one's note-off, sustain or unplugging leaves the others' keys alone."""

    def __init__(self) -> None:
        self._playing_order = itertools.count()
        self._by_port: dict[str, Keyboard] = {}
        self._heard_seconds: dict[str, float] = {}  # of the ports that send active sensing

    def feed(self, port: str, message: bytes) -> None:
        if port not in self._by_port:
            self._by_port[port] = Keyboard(self._playing_order)
        self._by_port[port].feed(message)

    def unplug(self, port: str) -> None:
        self._by_port.pop(port, None)
        self._heard_seconds.pop(port, None)

    def release_all(self) -> None:
        for keyboard in self._by_port.values():
            keyboard.release_all()

    def note_life(self, port: str, raw: bytes, now_seconds: float) -> None:
        """Call it for every message. A port is watched from its first active sensing."""
        if raw == ACTIVE_SENSING or port in self._heard_seconds:
            self._heard_seconds[port] = now_seconds

    def release_silent(self, now_seconds: float) -> bool:
        """Release each keyboard whose sensing has stopped, as when a cable behind an adapter is pulled. True if any."""
        silent = [port for port, heard in self._heard_seconds.items() if now_seconds - heard > SENSING_TIMEOUT_SECONDS]
        for port in silent:
            del self._heard_seconds[port]
            if port in self._by_port:
                self._by_port[port].release_all()
        return bool(silent)

    def _listen_to(self, channel: int | None) -> list[_Channel]:
        return [each for keyboard in self._by_port.values() for each in keyboard._listen_to(channel)]
