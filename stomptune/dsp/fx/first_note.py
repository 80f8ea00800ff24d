"""A soft reference tone, added to the output, for a singer to take the first note from."""

import math

from stomptune.dsp.blocks.ramps import eased
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.patch import Patch

_FADE_SECONDS = 0.02
# A small wedge gives little of a low note itself, and the ear finds the pitch from these.
_SECOND_HARMONIC, _THIRD_HARMONIC = 0.4, 0.15
_PEAK = 1 + _SECOND_HARMONIC + _THIRD_HARMONIC  # at most


class FirstNote:
    fade: float  # 0 to 1
    hertz: float
    gain: float
    turns: float


@inlined
def has_first_note(tone: FirstNote, patch: Patch) -> bool:
    return bool(tone.fade > 0 or patch.first_note_gain > 0)


@kernel
def add_first_note(tone: FirstNote, patch: Patch, rate_hz: float, out: Floats, right: Floats) -> None:
    """A new pitch or level waits until the old has faded. The voice makes room, so the sum stays in full scale."""
    step = 1 / (_FADE_SECONDS * rate_hz)
    for index in range(len(out)):
        if tone.fade == 0:
            tone.hertz, tone.gain, tone.turns = patch.first_note_hz, patch.first_note_gain, 0.0
        is_wanted = tone.gain > 0 and tone.hertz == patch.first_note_hz and tone.gain == patch.first_note_gain
        tone.fade = min(tone.fade + step, 1.0) if is_wanted else max(tone.fade - step, 0.0)
        tone.turns = (tone.turns + tone.hertz / rate_hz) % 1.0
        sine, cosine = math.sin(2 * math.pi * tone.turns), math.cos(2 * math.pi * tone.turns)
        gain = tone.gain * eased(tone.fade)
        sample = gain * sine * (1 + 2 * _SECOND_HARMONIC * cosine + _THIRD_HARMONIC * (4 * cosine * cosine - 1))
        out[index] = out[index] * (1 - _PEAK * gain) + sample
        if len(right):
            right[index] = right[index] * (1 - _PEAK * gain) + sample
