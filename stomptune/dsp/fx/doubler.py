"""A second take of the lead: the finished lead, read late from a head that wanders, and so drifts in pitch.

In stereo a quieter, later head is added to one side and taken from the other, so the two sides still sum to one take.
"""

import math
from typing import Annotated

from stomptune.dsp.blocks.history import LONGEST_HOP_SAMPLES, History
from stomptune.dsp.blocks.ramps import glide, ramp
from stomptune.dsp.blocks.sinc import REACH_SAMPLES, Sinc, read_at_speed
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, load, splat, store

_MID_SECONDS = 0.022
_SIDE_SECONDS = 0.030
_WANDERS = ((0.003, 0.173), (0.0007, 0.471), (0.00015, 1.309))  # (seconds, hertz), which bend by 6, 4 and 2 cents
_SIDE_SHARE = 0.35
_STEREO_GAIN = 1 / math.hypot(1, _SIDE_SHARE)
_KNOB_SECONDS = 0.015
_RING_SAMPLES = 8192  # holds the longest delay at the highest rate


class Head:
    gain: float
    delay_samples: float  # at the start of the next hop


class Doubler:
    is_on: bool  # the lead is being recorded
    start_count: int  # since when
    mid: Head
    side: Head
    hop: Annotated[Floats, LONGEST_HOP_SAMPLES]
    ring: Annotated[Floats, 2 * _RING_SAMPLES]  # stored twice in a row, so no read is split


@inlined
def record_lead(doubler: Doubler, history: History, lead: Floats) -> None:
    """`lead` ends at the present, and does not cross the end of a hop."""
    first = (history.count - len(lead)) & (_RING_SAMPLES - 1)
    lower, upper = doubler.ring[first:], doubler.ring[first + _RING_SAMPLES :]
    for index in range(len(lead)):
        lower[index] = upper[index] = lead[index]


@kernel
def render_doubler(
    doubler: Doubler, history: History, sinc: Sinc, gain: float, is_stereo: bool, left: Floats, right: Floats
) -> None:
    """Add the next hop to both channels. Call it while there is a gain or `is_on`."""
    if not doubler.is_on:
        doubler.start_count = history.count
    angle, wander_seconds = 2 * math.pi * (history.count + history.hop_samples) / history.rate_hz, 0.0
    for depth_seconds, wander_hz in _WANDERS:
        wander_seconds += depth_seconds * math.sin(angle * wander_hz)
    mid_gain = gain * _STEREO_GAIN if is_stereo else gain
    side_gain = mid_gain * _SIDE_SHARE if is_stereo else 0.0
    _add_head(doubler, doubler.mid, history, sinc, _MID_SECONDS + wander_seconds, mid_gain, left, right, 1.0)
    _add_head(doubler, doubler.side, history, sinc, _SIDE_SECONDS - wander_seconds, side_gain, left, right, -1.0)
    doubler.is_on = gain != 0 or doubler.mid.gain != 0 or doubler.side.gain != 0


@kernel
def _add_head(
    doubler: Doubler,
    head: Head,
    history: History,
    sinc: Sinc,
    delay_seconds: float,
    gain: float,
    left: Floats,
    right: Floats,
    right_sign: float,
) -> None:
    delay_before, gain_before = head.delay_samples, head.gain
    head.delay_samples = delay_seconds * history.rate_hz
    if history.count - doubler.start_count > head.delay_samples + REACH_SAMPLES:  # or it would play an older take
        head.gain = glide(gain_before, gain, history.hop_samples / (history.rate_hz * _KNOB_SECONDS))
    if gain_before == 0 and head.gain == 0:
        return
    position = (history.count & (_RING_SAMPLES - 1)) + _RING_SAMPLES - delay_before
    speed = 1 - (head.delay_samples - delay_before) / history.hop_samples
    read_at_speed(sinc, doubler.ring, position, speed, doubler.hop[: history.hop_samples])
    slope = (head.gain - gain_before) / history.hop_samples
    for first in range(0, history.hop_samples, LANES):
        sound = ramp(gain_before, slope, first) * load(doubler.hop, first)
        store(left, first, load(left, first) + sound)
        store(right, first, load(right, first) + splat(right_sign) * sound)
