"""Tells from a port's earlier Control Changes what the next one is: a low byte, or a button going down or up."""

from dataclasses import dataclass
from enum import Enum, auto

from stomptune.drivers.midi.messages import MidiMessage

# A foot controller may send 127 for one song and 0 for the next, so only time tells it from a button.
LONGEST_PRESS_SECONDS = 3.0
LOW_BYTE_SECONDS = 0.1

_LOW_BYTE_OFFSET = 32
_FINE_MOVE_SECONDS, _LARGEST_FINE_STEP = 0.5, 16
_TOP, _DOWN_FROM = 127, 64


class Motion(Enum):
    LOW_BYTE = auto()
    PRESS = auto()  # a jump from rest to the top
    RELEASE = auto()  # straight back to 0, soon after
    OTHER = auto()


@dataclass(frozen=True)
class Move:
    channel: int
    cc: int
    value: int
    seconds: float
    motion: Motion
    is_stroke: bool  # a switch went down, or a pedal passed its middle

    @property
    def is_down(self) -> bool:
        return self.value >= _DOWN_FROM


class CcHistory:
    def __init__(self) -> None:
        self._last_of_channel: dict[int, Move] = {}
        self._last_of_control: dict[tuple[int, int], Move] = {}

    def follow(self, message: MidiMessage, now_seconds: float) -> Move:
        channel, cc, value = message.channel, message.number, message.value
        last = self._last_of_control.get((channel, cc))
        if _is_low_byte(message, now_seconds, self._last_of_channel.get(channel)):
            move = Move(channel, cc, value, now_seconds, Motion.LOW_BYTE, is_stroke=False)
        else:
            # Some switches send 127 at each press, and nothing at the release.
            is_stroke = value >= _DOWN_FROM and (last is None or not last.is_down or last.value == value == _TOP)
            move = Move(channel, cc, value, now_seconds, _motion(value, now_seconds, last), is_stroke)
            self._last_of_control[channel, cc] = move
        self._last_of_channel[channel] = move
        return move


def _is_low_byte(message: MidiMessage, now_seconds: float, last: Move | None) -> bool:
    if last is None:
        return False
    if last.motion is Motion.LOW_BYTE:  # MIDI lets a fader leave out a high byte that has not changed
        is_fine_step = message.number == last.cc and 0 < abs(message.value - last.value) <= _LARGEST_FINE_STEP
        return is_fine_step and now_seconds - last.seconds <= _FINE_MOVE_SECONDS
    follows_its_high_byte = last.cc < _LOW_BYTE_OFFSET and message.number == last.cc + _LOW_BYTE_OFFSET
    return follows_its_high_byte and now_seconds - last.seconds <= LOW_BYTE_SECONDS


def _motion(value: int, now_seconds: float, last: Move | None) -> Motion:
    if value == _TOP and (last is None or last.value in (0, _TOP)):
        return Motion.PRESS
    if value == 0 and last and last.motion is Motion.PRESS and now_seconds - last.seconds <= LONGEST_PRESS_SECONDS:
        return Motion.RELEASE
    return Motion.OTHER
