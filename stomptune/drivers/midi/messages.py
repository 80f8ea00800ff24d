"""The MIDI messages that the pedal acts on. Nothing else reads or writes their bytes."""

from enum import IntEnum
from typing import NamedTuple

CLOCK = b"\xf8"  # 24 to a quarter note
ACTIVE_SENSING = b"\xfe"  # a promise to send something at least every 300 ms

_CHANNEL_PRESSURE = 0xD0


class MidiKind(IntEnum):
    NOTE_OFF = 0x80
    NOTE_ON = 0x90
    CONTROL_CHANGE = 0xB0
    PROGRAM_CHANGE = 0xC0
    PITCH_BEND = 0xE0
    SYSTEM_RESET = 0xFF  # what some keyboards' panic buttons send


class MidiMessage(NamedTuple):
    kind: MidiKind
    channel: int = 0  # 1 to 16, or 0 for a message to the whole system
    number: int = 0  # of the note, controller or program
    value: int = 0  # a velocity, a controller's position, or a bend from 0 to 16383


_CHANNEL_KINDS = {int(kind): kind for kind in MidiKind if kind is not MidiKind.SYSTEM_RESET}


def channel_message_length(status: int) -> int:
    """In bytes, the status byte included."""
    return 2 if status & 0xF0 in (MidiKind.PROGRAM_CHANGE, _CHANNEL_PRESSURE) else 3


def channel_of(raw: bytes) -> int:
    """1 to 16, for a channel message."""
    return (raw[0] & 0x0F) + 1


def parse_message(raw: bytes) -> MidiMessage | None:
    """None for clock, active sensing, SysEx, aftertouch and anything malformed. Those can come in floods."""
    if len(raw) < 2:
        return MidiMessage(MidiKind.SYSTEM_RESET) if raw == bytes([MidiKind.SYSTEM_RESET]) else None
    kind, channel = _CHANNEL_KINDS.get(raw[0] & 0xF0), channel_of(raw)
    if kind is None or len(raw) != channel_message_length(raw[0]) or max(raw[1:]) >= 0x80:
        return None
    if kind is MidiKind.PITCH_BEND:
        return MidiMessage(kind, channel, value=raw[2] << 7 | raw[1])
    if kind is MidiKind.NOTE_ON and raw[2] == 0:
        kind = MidiKind.NOTE_OFF
    return MidiMessage(kind, channel, *raw[1:])


def note_bytes(kind: MidiKind, channel_index: int, note: int, velocity: int) -> bytes:
    return bytes([kind | channel_index, note, velocity])
