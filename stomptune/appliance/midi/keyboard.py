"""Which keys are held, from raw MIDI messages.

All 16 channels are always followed, and the mode and channel settings only choose what is read out.
A note-off is therefore never missed, so changing either setting cannot leave a note stuck.
"""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator

from stomptune.appliance.midi.channel import ALL_SOUND_OFF, DRUM_CHANNEL, Channel
from stomptune.appliance.midi.mpe import CHANNEL_COUNT, MEMBER_BEND_SEMITONES, Zones
from stomptune.drivers.midi.messages import ACTIVE_SENSING, MidiKind, parse_message

SENSING_TIMEOUT_SECONDS = 0.6  # MIDI's 300 ms, with room for the driver's thinning and a busy board

_DATA_ENTRY_MSB = 6
_DATA_ENTRY_LSB = 38
_BEND_RANGE_RPN = (0, 0)
_MPE_CONFIGURATION_RPN = (0, 6)


class Playing(ABC):
    """What is being played on a MIDI channel: 1 to 16, or None for all. An MPE manager's stands for its zone."""

    @abstractmethod
    def _listen_to(self, channel: int | None) -> list[Channel]: ...

    def held_notes(self, channel: int | None = None) -> list[float]:
        """The distinct MIDI notes held, bend included, newest first."""
        held = [note for each in self._listen_to(channel) if each.held for note in each.bent_notes()]
        return list(dict.fromkeys(note for _, note in sorted(held, reverse=True)))

    def accompaniment(self, channel: int | None = None) -> set[int]:
        """The keys that are down or sustained, unbent. Drum pads count only if theirs is the chosen channel."""
        channels = (each for each in self._listen_to(channel) if each.held)
        return {note for each in channels if channel or each.manager or not each.is_for_drums for note in each.held}

    def modulation(self, channel: int | None = None) -> float:
        """The highest mod wheel, from 0 to 1."""
        return max((each.modulation for each in self._listen_to(channel)), default=0.0)


class Keyboard(Playing):
    def __init__(self, playing_order: Iterator[int] | None = None) -> None:
        self._playing_order = playing_order or itertools.count()
        self._reset()

    def release_all(self) -> None:
        """Let go of keys, sustain and wheels. Bend ranges and MPE zones stay, since they are not sent again."""
        for channel in self._channels:
            channel.silence()

    def is_mpe_member(self, channel: int) -> bool:
        return self._channels[channel - 1].manager is not None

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
            self._control(message.channel - 1, message.number, message.value)
        elif message.kind is MidiKind.PITCH_BEND:
            channel.set_bend(message.value)

    def _reset(self) -> None:
        self._channels = [Channel(is_for_drums=index + 1 == DRUM_CHANNEL) for index in range(CHANNEL_COUNT)]
        self._zones = Zones()

    def _control(self, index: int, controller: int, value: int) -> None:
        channel = self._channels[index]
        if controller == _DATA_ENTRY_MSB and channel.rpn == _MPE_CONFIGURATION_RPN:
            self._configure_zone(index, value)
        elif controller in (_DATA_ENTRY_MSB, _DATA_ENTRY_LSB) and channel.rpn == _BEND_RANGE_RPN:
            self._set_bend_range(index, controller, value)
        else:
            channel.control(controller, value)
            for member in self._members(index):
                if controller >= ALL_SOUND_OFF:
                    member.control(controller, value)
                member.drop_unsustained()

    def _configure_zone(self, manager: int, member_count: int) -> None:
        for index in self._zones.configure(manager, member_count):
            self._channels[index] = Channel(is_for_drums=index + 1 == DRUM_CHANNEL, rpn=self._channels[index].rpn)
        for member in self._members(manager):
            member.manager, member.bend_range_semitones = self._channels[manager], MEMBER_BEND_SEMITONES

    def _set_bend_range(self, index: int, controller: int, value: int) -> None:
        """The members of a zone share one range."""
        manager = self._zones.manager_of(index)
        for channel in [self._channels[index]] if manager is None else self._members(manager):
            if controller == _DATA_ENTRY_MSB:
                channel.bend_range_semitones, channel.bend_range_cents = value, 0  # in MIDI, a new MSB clears the LSB
            else:
                channel.bend_range_cents = value

    def _members(self, manager: int) -> list[Channel]:
        return [self._channels[index] for index in self._zones.members(manager)]

    def _listen_to(self, channel: int | None) -> list[Channel]:
        return self._channels if channel is None else [self._channels[channel - 1], *self._members(channel - 1)]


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

    def _listen_to(self, channel: int | None) -> list[Channel]:
        return [each for keyboard in self._by_port.values() for each in keyboard._listen_to(channel)]
