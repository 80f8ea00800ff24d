"""What the engine goes on playing after its input has ended."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from stomptune.dsp.patch import LONGEST_ECHO_SECONDS, LONGEST_PREDELAY_SECONDS
from stomptune.offline.audio_reader import Samples
from stomptune.offline.terminal import warn

if TYPE_CHECKING:
    from stomptune.dsp.engine import Engine

LONGEST_TAIL_SECONDS = 60

_BLOCKS_PER_SECOND = 20
_FADE_SECONDS = 3
_SILENT_PEAK = 10 ** (-80 / 20)
_VOICE_GAP_SECONDS = 0.25  # longer than any shifter's delay and a voice's lateness
_RINGING_GAP_SECONDS = LONGEST_ECHO_SECONDS + LONGEST_PREDELAY_SECONDS + _VOICE_GAP_SECONDS


def ring_out(engine: "Engine", channels: int) -> Iterator[Samples]:
    """Blocks with a column for each channel, up to the last that can be heard."""
    frames = engine.rate_hz // _BLOCKS_PER_SECOND
    quiet: list[Samples] = []  # held back, in case they are the end
    for blocks_left in range(LONGEST_TAIL_SECONDS * _BLOCKS_PER_SECOND, 0, -1):
        out = np.zeros((channels, frames), np.float32)
        engine.process(out[0], out[0], out[1] if channels > 1 else None)
        is_heard = np.abs(out).max() >= _SILENT_PEAK
        seconds_left = np.linspace(blocks_left, blocks_left - 1, frames) / _BLOCKS_PER_SECOND
        out *= np.minimum(seconds_left / _FADE_SECONDS, 1)
        quiet.append(np.ascontiguousarray(out.T))
        gap_seconds = _RINGING_GAP_SECONDS if engine.meters.is_ringing else _VOICE_GAP_SECONDS
        if is_heard:
            yield from quiet
            quiet.clear()
        elif len(quiet) > gap_seconds * _BLOCKS_PER_SECOND:
            return
    warn(f"the tail was faded out at {LONGEST_TAIL_SECONDS} s; lower echo_feedback for one that ends by itself")
