"""A stereo echo whose repeats darken and go from side to side.

It is two delay lines. The middle one feeds back as it is, and the side one inverted, so their sum and difference take
turns, and mono is the middle alone. The darkening filter is symmetric and reads ahead, so it shifts no repeat.
"""

import math
from typing import Annotated

import numpy as np

from stomptune.dsp.blocks.history import HIGHEST_RATE_HZ, LONGEST_HOP_SAMPLES, History
from stomptune.dsp.blocks.ramps import eased_lanes, glide, knob_step, ramp
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, Lanes, larger, largest, load, load_one, magnitude, splat, store
from stomptune.dsp.patch import LONGEST_ECHO_SECONDS, EffectsPatch

_DARK_HZ = 4000.0  # each pass is 3 dB down here
_TAPS = 15
_MARGIN = 2 * LANES  # a line's start is repeated at its end, so that no read is split
_LINE_CAPACITY = round(LONGEST_ECHO_SECONDS * HIGHEST_RATE_HZ) + 3 * LONGEST_HOP_SAMPLES + _MARGIN
_SHORTEST_SECONDS = 0.02
_RETIMING_SECONDS = 0.05
_INAUDIBLE = 1e-6
_FLUSHING = 1e-12  # adding this and taking it away turns a denormal number to 0


class Echo:
    gain: float
    feedback: float
    delay_samples: int
    old_delay_samples: int
    old_share: float
    line_samples: int
    position: int  # where the hop just played goes
    ringing_samples: int  # until both lines hold nothing that could be heard
    taps: Annotated[Floats, LANES]
    hops: Annotated[Floats, 2 * LONGEST_HOP_SAMPLES]  # the next hop of the middle, then of the side
    feedbacks: Annotated[Floats, 2 * LONGEST_HOP_SAMPLES]  # and the same, darkened
    lines: Annotated[Floats, 2 * _LINE_CAPACITY]


def set_up_echo(echo: Echo, history: History) -> None:
    echo.line_samples = (round(LONGEST_ECHO_SECONDS * history.rate_hz) // history.hop_samples + 3) * history.hop_samples
    spread_samples = max(0.45, math.sqrt(math.log(2)) * history.rate_hz / (2 * math.pi * _DARK_HZ))
    bell = np.exp(-0.5 * ((np.arange(_TAPS) - _TAPS // 2) / spread_samples) ** 2)
    echo.taps[:_TAPS] = bell / bell.sum()


@inlined
def has_echo(echo: Echo, effects: EffectsPatch) -> bool:
    return bool(effects.echo_gain > 0 or echo.gain > 0 or echo.ringing_samples > 0)


@kernel
def render_echo(echo: Echo, effects: EffectsPatch, history: History, send: Floats) -> None:
    """Fill `hops`. The level is set on the way in, so repeats ring on as they were when it is turned off."""
    hop_samples, step = history.hop_samples, knob_step(history.count, history.hop_samples / history.rate_hz)
    gain, feedback = echo.gain, echo.feedback
    if effects.echo_gain > 0:
        is_fresh = gain == 0 and echo.ringing_samples <= 0
        echo.feedback = glide(feedback, min(effects.echo_feedback, 0.95), 1.0 if is_fresh else step)
        _retime(
            echo,
            round(min(max(effects.echo_seconds, _SHORTEST_SECONDS), LONGEST_ECHO_SECONDS) * history.rate_hz),
            is_fresh,
        )
    echo.gain = glide(gain, effects.echo_gain, step)
    fade_step, peaks = 1 / (_RETIMING_SECONDS * history.rate_hz), splat(0.0)
    for side in range(2):
        line, at, sign = echo.lines[side * (echo.line_samples + _MARGIN) :], side * LONGEST_HOP_SAMPLES, 1 - 2 * side
        for first in range(0, hop_samples, LANES):
            fed = ramp(sign * feedback, sign * (echo.feedback - feedback) / hop_samples, first)
            sound = ramp(gain, (echo.gain - gain) / hop_samples, first) * load(send, first)
            sound = sound + fed * load(echo.feedbacks, at + first) + splat(_FLUSHING) - splat(_FLUSHING)
            store(line, echo.position + first, sound)
            peaks = larger(peaks, magnitude(sound))
        for first in range(0, _MARGIN, LANES):
            store(line, echo.line_samples + first, load(line, first))
        for first in range(0, hop_samples, LANES):
            plain, dark = _read(echo, line, hop_samples + first - echo.delay_samples)
            if echo.old_share > 0:
                old_plain, old_dark = _read(echo, line, hop_samples + first - echo.old_delay_samples)
                share = eased_lanes(larger(ramp(echo.old_share, -fade_step, first), splat(0.0)))
                plain, dark = plain + share * (old_plain - plain), dark + share * (old_dark - dark)
            store(echo.hops, at + first, plain)
            store(echo.feedbacks, at + first, dark)
    echo.old_share = max(0.0, echo.old_share - fade_step * hop_samples)
    echo.position = (echo.position + hop_samples) % echo.line_samples
    echo.ringing_samples = (
        echo.line_samples if largest(peaks) > _INAUDIBLE else max(0, echo.ringing_samples - hop_samples)
    )
    if not has_echo(echo, effects):  # or its last hop would be played for ever
        for first in range(0, len(echo.hops), LANES):
            store(echo.hops, first, splat(0.0))


@inlined
def _retime(echo: Echo, delay_samples: int, is_fresh: bool) -> None:
    """A new time is faded to, since sliding there would bend the repeats."""
    if is_fresh:
        echo.delay_samples, echo.old_share = delay_samples, 0.0
    elif echo.old_share == 0 and delay_samples != echo.delay_samples:
        echo.old_delay_samples, echo.delay_samples, echo.old_share = echo.delay_samples, delay_samples, 1.0


@inlined
def _read(echo: Echo, line: Floats, offset: int) -> tuple[Lanes, Lanes]:
    """Sixteen samples from this far past `position`, as they are and darkened."""
    start = echo.position + offset - _TAPS // 2
    start += echo.line_samples * (start < 0)
    dark = splat(0.0)
    for tap in range(_TAPS):
        dark = dark + load_one(echo.taps, tap) * load(line, start + tap)
    return load(line, start + _TAPS // 2), dark
