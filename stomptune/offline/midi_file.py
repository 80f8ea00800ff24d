"""Reads a Standard MIDI File as timed channel messages.

The parser is our own because mido refuses valid files: those with chunks of an unknown type, or with
running status after SysEx. It also cannot time type 2 files or SMPTE divisions.
"""

import heapq
import struct
from array import array
from collections.abc import Iterable, Iterator
from operator import itemgetter
from pathlib import Path

from stomptune.drivers.midi.messages import channel_message_length
from stomptune.support.errors import UserError
from stomptune.support.standard_streams import input_name, open_input

MAX_FILE_BYTES = 16_000_000
SIGNATURE_BYTES = 12

_META = 0xFF
_SYSEX = (0xF0, 0xF7)
_END_OF_TRACK = 0x2F
_SET_TEMPO = 0x51
_SYSTEM_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1}
_DEFAULT_BEAT_SECONDS = 0.5
_SMPTE_FRAMES_PER_SECOND = {24: 24.0, 25: 25.0, 29: 30000 / 1001, 30: 30.0}
_SEQUENTIAL_TYPE = 2
_LONGEST_MESSAGE_BYTES = 3

# A tick, with a channel message, a new length of beat in seconds, or None for the end of a track.
_TickEvent = tuple[int, bytes | float | None]


class MidiEvents:
    """(seconds, message) in playing order. A file may hold eight million, so each is packed into 11 bytes."""

    def __init__(self) -> None:
        self._seconds = array("d")
        self._messages = bytearray()

    def __len__(self) -> int:
        return len(self._seconds)

    def __iter__(self) -> Iterator[tuple[float, bytes]]:
        return zip(self._seconds, map(self.message, range(len(self))), strict=True)

    @property
    def last_seconds(self) -> float:
        return self._seconds[-1] if self._seconds else 0.0

    def message(self, index: int) -> bytes:
        start = index * _LONGEST_MESSAGE_BYTES
        return bytes(self._messages[start : start + channel_message_length(self._messages[start])])

    def append(self, seconds: float, message: bytes) -> None:
        self._seconds.append(seconds)
        self._messages += message.ljust(_LONGEST_MESSAGE_BYTES, b"\0")


class _BrokenError(Exception):
    """The message says what is wrong with the file's contents."""


class _Cursor:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._position = 0

    @property
    def at_end(self) -> bool:
        return self._position == len(self._data)

    def take(self, count: int) -> bytes:
        start = self._position
        self._position += count
        if self._position > len(self._data):
            raise _BrokenError("it is cut short")
        return self._data[start : self._position]

    def variable_length_number(self) -> int:
        number = 0
        for _ in range(4):
            (byte,) = self.take(1)
            number = number << 7 | byte & 0x7F
            if byte < 0x80:
                return number
        raise _BrokenError("a time or length runs over four bytes")

    def chunk(self) -> tuple[bytes, bytes]:
        name, size = struct.unpack(">4sI", self.take(8))
        return name, self.take(size)


def is_midi(start: bytes) -> bool:
    """Windows wraps the same bytes as an .rmi file."""
    return start.startswith(b"MThd") or (start.startswith(b"RIFF") and start[8:SIGNATURE_BYTES] == b"RMID")


def read_midi_events(path: str | Path, if_not_midi: str = "") -> MidiEvents:
    """Every channel message, with its status byte. Raises UserError, with `if_not_midi` as a further mend."""
    name, data = input_name(Path(path)), _read_bytes(Path(path))
    if is_midi(data):
        data = data[max(0, data.find(b"MThd")) :]
    if not data.startswith(b"MThd"):
        fault, mend = ("is not a MIDI file", if_not_midi) if data else ("is empty", "")
        raise UserError(f"{name} {fault}. Export the notes as a Standard MIDI File (.mid). {mend}".rstrip())
    try:
        return _parse(_Cursor(data))
    except _BrokenError as error:
        raise UserError(f"The MIDI file {name} is broken: {error}. Export or copy it again.") from None


def _read_bytes(path: Path) -> bytes:
    name = input_name(path)
    try:
        with open_input(path) as file:
            data = file.read(MAX_FILE_BYTES + 1)  # bounded, as a pipe has no size to ask for
    except OSError as error:
        raise UserError(f"Cannot read the MIDI file {name}: {error.strerror}. Check the path and its rights.") from None
    if len(data) > MAX_FILE_BYTES:
        limit_mb = MAX_FILE_BYTES // 1_000_000
        raise UserError(f"{name} is over {limit_mb} MB, too big for a MIDI file. Export only the melody, as a .mid.")
    return data


def _parse(file: _Cursor) -> MidiEvents:
    file_type, track_count, division = struct.unpack(">3H", _Cursor(file.chunk()[1]).take(6))
    if file_type > _SEQUENTIAL_TYPE:
        raise _BrokenError(f"its type is {file_type}, not 0, 1 or 2")
    tracks: list[Iterable[_TickEvent]] = []
    while len(tracks) < track_count:
        name, body = file.chunk()
        if name == b"MTrk":  # the standard has readers skip any other chunk
            tracks.append(_track_events(_Cursor(body)))
    if file_type != _SEQUENTIAL_TYPE:
        tracks = [heapq.merge(*tracks, key=itemgetter(0))]

    messages = MidiEvents()
    seconds = 0.0
    for track in tracks:
        last_tick, tick_seconds = 0, _tick_seconds(division, _DEFAULT_BEAT_SECONDS)
        for tick, event in track:
            seconds += (tick - last_tick) * tick_seconds
            last_tick = tick
            if isinstance(event, bytes):
                messages.append(seconds, event)
            elif event is not None:
                tick_seconds = _tick_seconds(division, event)
    return messages


def _tick_seconds(division: int, beat_seconds: float) -> float:
    if 0 < division < 0x8000:
        return beat_seconds / division
    # SMPTE: minus the frame rate, then ticks per frame. Tempo plays no part.
    frame_code, ticks_per_frame = 0x100 - (division >> 8), division & 0xFF
    if frame_code not in _SMPTE_FRAMES_PER_SECOND or ticks_per_frame == 0:
        raise _BrokenError("its header has no valid time division")
    return 1 / (_SMPTE_FRAMES_PER_SECOND[frame_code] * ticks_per_frame)


def _track_events(track: _Cursor) -> Iterator[_TickEvent]:
    tick = 0
    running_status = b""  # kept across meta and SysEx events, as real files need
    while not track.at_end:
        tick += track.variable_length_number()
        first = track.take(1)
        if first[0] == _META:
            (meta_type,) = track.take(1)
            body = track.take(track.variable_length_number())
            if meta_type == _END_OF_TRACK:
                break
            if meta_type == _SET_TEMPO:
                yield tick, _beat_seconds(body)
        elif first[0] in _SYSEX:
            track.take(track.variable_length_number())
        elif first[0] > 0xF0:  # clock and the like, which some recorders leave in
            track.take(_SYSTEM_DATA_BYTES.get(first[0], 0))
        else:
            message = _channel_message(track, first if first[0] >= 0x80 else running_status + first)
            running_status = message[:1]
            yield tick, message
    yield tick, None


def _beat_seconds(tempo: bytes) -> float:
    microseconds = int.from_bytes(tempo[:3])
    if len(tempo) < 3 or microseconds == 0:
        raise _BrokenError("it has an impossible tempo")
    return microseconds / 1e6


def _channel_message(track: _Cursor, start: bytes) -> bytes:
    if start[0] < 0x80:
        raise _BrokenError("a message has no status byte")
    message = start + track.take(channel_message_length(start[0]) - len(start))
    if max(message[1:]) >= 0x80:
        raise _BrokenError("a message has a data byte over 127")
    return message
