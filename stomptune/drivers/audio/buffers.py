"""The lengths of buffer that the pedal chooses among."""

import math
from typing import NamedTuple


class Buffer(NamedTuple):
    period_frames: int
    delay_frames: int


# Longer periods also leave a small board fewer calls to make.
_LADDER = (
    *(Buffer(32, delay_frames) for delay_frames in (96, 128, 160)),
    *(Buffer(64, delay_frames) for delay_frames in (192, 256, 320, 384)),
    *(Buffer(128, delay_frames) for delay_frames in (512, 768)),
    *(Buffer(256, delay_frames) for delay_frames in (1024, 1536, 2048)),
)
LONGEST_DELAY_FRAMES = _LADDER[-1].delay_frames
_USUAL = Buffer(64, 192)
_LEAST_STEP_FRAMES = 32
_STALL_SECONDS = 0.001
_DRIFT_FRAMES = 8  # lost to a second clock before that can be measured


def usual_buffer(rate_hz: int, capture_packet_seconds: float, playback_packet_seconds: float, one_bus: bool) -> Buffer:
    """Long enough to ride out a stall of 1 ms.

    A period waits for the packet that ends it, and must be back a whole packet before it is played.
    Between two buses, the packets also slide past each other.
    """
    packets = (capture_packet_seconds, playback_packet_seconds)
    needed_seconds = _STALL_SECONDS + sum(packets) + (0 if one_bus else max(packets))
    needed_frames = _USUAL.period_frames + math.ceil(needed_seconds * rate_hz) + _DRIFT_FRAMES
    return Buffer(_USUAL.period_frames, max(_USUAL.delay_frames, needed_frames))


def longer_buffer(buffer: Buffer) -> Buffer | None:
    return next((rung for rung in _LADDER if rung.delay_frames >= buffer.delay_frames + _LEAST_STEP_FRAMES), None)


def buffers_to_try(usual: Buffer) -> list[Buffer]:
    """Shortest first."""
    return sorted({*_LADDER, usual}, key=lambda buffer: buffer.delay_frames)


def is_usable_buffer(buffer: Buffer) -> bool:
    """Whether the pedal could have chosen it."""
    return _LADDER[0].period_frames <= buffer.period_frames <= buffer.delay_frames // 2 <= LONGEST_DELAY_FRAMES
