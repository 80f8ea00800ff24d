"""What the processes tell each other. Nobody ever waits: a reader that finds a torn message keeps the last one."""

import ctypes
import enum
import itertools
import mmap
import os
import struct
import zlib
from typing import Generic, TypeVar

from stomptune.appliance.card_messages import CardOrders, CardReport
from stomptune.drivers.audio.sound_card import MAX_CHANNELS
from stomptune.dsp.patch import Meters, Patch

Message = TypeVar("Message", bound=ctypes.Structure)

_SEQUENCE = struct.Struct("Q")
_CRC = struct.Struct("I")
_HEADER_BYTES = 16
_MFD_CLOEXEC = 1


class CardState(enum.IntEnum):
    STARTING = 0  # loading or compiling the engine, which takes as long as it takes
    WAITING = 1
    RUNNING = 2


class AudioStatus(ctypes.Structure):
    """What the audio process reports."""

    _fields_ = (
        ("meters", Meters),
        ("heartbeat_seconds", ctypes.c_double),  # the monotonic clock; it also advances while waiting for a card
        ("load", ctypes.c_double),  # the slowest block since the last report, as a share of the period
        ("frames", ctypes.c_uint64),  # this and xruns count from the supervisor's start
        ("xruns", ctypes.c_uint64),
        ("card_state", ctypes.c_int32),
        ("rate_hz", ctypes.c_int32),
        ("buffer_delay_frames", ctypes.c_int32),  # as measured, with the resampler's
        ("input_channel", ctypes.c_int32),
        ("lacks_guitar_input", ctypes.c_int32),  # the patch wants one, and the card has none or the microphone is on it
        ("follows_drift", ctypes.c_int32),
        ("drift_ppm", ctypes.c_float),  # how much faster playback's clock is than capture's
        ("input_peaks", ctypes.c_float * MAX_CHANNELS),  # only while the orders ask for them
    )


class Heartbeat(ctypes.Structure):
    _fields_ = (("seconds", ctypes.c_double),)  # the monotonic clock


class Text(ctypes.Structure):
    _fields_ = (("utf8", ctypes.c_char * 8192),)


class Mailbox(Generic[Message]):
    """The latest value of one struct, from one writer at a time to any readers, each with its own Mailbox.

    Two slots take turns, so a writer killed in mid-message leaves the one before it whole. Python has no memory
    barriers, so a CRC, not the order of the writes, proves that a message is whole.
    """

    def __init__(self, memory: mmap.mmap, offset: int, message_type: type[Message]) -> None:
        self._memory = memory
        self._slot_bytes = self.size_bytes(message_type) // 2
        self._message_bytes = ctypes.sizeof(message_type)
        self._offset = offset
        self._sequences = struct.Struct(f"Q{self._slot_bytes - _SEQUENCE.size}xQ")
        self._seen = 0
        self.latest = message_type()

    @staticmethod
    def size_bytes(message_type: type[ctypes.Structure]) -> int:
        return 2 * (_HEADER_BYTES + (ctypes.sizeof(message_type) + 7) // 8 * 8)

    def post(self, message: Message) -> None:
        sequence = max(self._sequences.unpack_from(self._memory, self._offset)) + 1
        slot, body = self._slot(sequence), bytes(message)
        self._memory[slot + _HEADER_BYTES : slot + _HEADER_BYTES + self._message_bytes] = body
        _CRC.pack_into(self._memory, slot + _SEQUENCE.size, zlib.crc32(body, sequence & 0xFFFFFFFF))
        self._memory[slot : slot + _SEQUENCE.size] = _SEQUENCE.pack(sequence)

    def poll(self) -> bool:
        """Bring `latest` up to date, and say whether there was a new message."""
        newest = max(self._sequences.unpack_from(self._memory, self._offset))
        return newest > self._seen and (self._take(newest) or (newest - 1 > self._seen and self._take(newest - 1)))

    def _take(self, sequence: int) -> bool:
        slot = self._slot(sequence)
        body = self._memory[slot + _HEADER_BYTES : slot + _HEADER_BYTES + self._message_bytes]
        if zlib.crc32(body, sequence & 0xFFFFFFFF) != _CRC.unpack_from(self._memory, slot + _SEQUENCE.size)[0]:
            return False
        ctypes.memmove(ctypes.addressof(self.latest), body, self._message_bytes)
        self._seen = sequence
        return True

    def _slot(self, sequence: int) -> int:
        return self._offset + sequence % 2 * self._slot_bytes


class SharedMemory:
    """One process's view of the mailboxes. The memory has no name, so nothing is left behind after a crash."""

    _LAYOUT = (Patch, AudioStatus, CardReport, CardOrders, Heartbeat, Text)

    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor
        memory = mmap.mmap(descriptor, 0)
        offsets = itertools.accumulate(map(Mailbox.size_bytes, self._LAYOUT), initial=0)
        self.patch = Mailbox(memory, next(offsets), Patch)
        self.status = Mailbox(memory, next(offsets), AudioStatus)
        self.card_report = Mailbox(memory, next(offsets), CardReport)
        self.card_orders = Mailbox(memory, next(offsets), CardOrders)
        self.control_heartbeat = Mailbox(memory, next(offsets), Heartbeat)
        self.live_state = Mailbox(memory, next(offsets), Text)

    @classmethod
    def create(cls) -> "SharedMemory":
        descriptor = _create_memory_file(b"stomptune")
        os.ftruncate(descriptor, sum(map(Mailbox.size_bytes, cls._LAYOUT)))
        return cls(descriptor)


def _create_memory_file(name: bytes) -> int:
    """Through libc, because portable builds of Python, such as conda's, lack `os.memfd_create`."""
    descriptor: int = ctypes.CDLL(None, use_errno=True).memfd_create(name, _MFD_CLOEXEC)
    if descriptor < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return descriptor
