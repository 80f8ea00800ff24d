"""Hildebrand's shifter: play the input faster or slower, and repeat or drop a whole cycle to keep up with it."""

import math

from stomptune.dsp.blocks.history import History, ring_end
from stomptune.dsp.blocks.ramps import eased
from stomptune.dsp.blocks.sinc import REACH_SAMPLES, Sinc, products_at
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import splat, total

_REST_DELAY_SECONDS = 0.0009  # room to speed up in before a note's first splice
_SLACK_SECONDS = 0.0004  # keeps a wavering shift from splicing to and fro
_SHORTEST_FADE_SECONDS = 0.001
_RETURN_FADE_SECONDS = 0.005
_LONGEST_DELAY_SECONDS = 0.06
_FASTEST_RATIO_CHANGE_PER_SECOND = 200.0  # an octave up takes 5 ms; any quicker is heard as a click


class CycleShifter:
    delay_samples: float  # of the read head, behind the newest sample
    drift: float  # delay gained per sample: 1 − the resampling ratio
    drift_step: float
    rest_delay_samples: float
    longest_delay_samples: float

    period_samples: float
    repeat_below_samples: float
    drop_above_samples: float
    splice_fade_step: float

    fade: float  # the old head's share, falling from 1 to 0
    fade_step: float
    old_head_offset_samples: float


def set_up_cycle_shifter(shifter: CycleShifter, rate_hz: int) -> None:
    shifter.delay_samples = shifter.rest_delay_samples = max(REACH_SAMPLES, int(_REST_DELAY_SECONDS * rate_hz))
    shifter.longest_delay_samples = shifter.drop_above_samples = _LONGEST_DELAY_SECONDS * rate_hz


@kernel
def steer(shifter: CycleShifter, history: History, shift_semitones: float, period_samples: float) -> None:
    """Plan the next hop: ramp to a new resampling ratio, and set the delays at which a cycle is spliced."""
    drift = 1 - math.exp2(shift_semitones / 12) if shift_semitones != 0 else _drift_to_whole_delay(shifter, history)
    shifter.repeat_below_samples, shifter.drop_above_samples = 0.0, math.inf
    if (shift_semitones != 0 or shifter.drift < -0.01) and period_samples != 0:
        # A fast head takes time to slow down, and needs its splices until it has.
        _plan_splice(shifter, history, min(drift, shifter.drift) if shifter.drift < 0 else drift, period_samples)
    if drift < 0:
        drift = max(drift, _fastest_drift(shifter))
    fastest_step = _FASTEST_RATIO_CHANGE_PER_SECOND / history.rate_hz
    shifter.drift_step = min(max((drift - shifter.drift) / history.hop_samples, -fastest_step), fastest_step)


@inlined
def _plan_splice(shifter: CycleShifter, history: History, drift: float, period_samples: float) -> None:
    shifter.period_samples = period_samples
    fade_samples = max(period_samples / 2, _SHORTEST_FADE_SECONDS * history.rate_hz)
    fade_samples = min(fade_samples, 0.8 * period_samples / max(abs(drift), 1e-6))  # done before the next splice
    shifter.splice_fade_step = 1 / fade_samples
    if drift < 0:  # the old head goes on gaining on the input while it fades
        shifter.repeat_below_samples = REACH_SAMPLES + 1 - drift * (fade_samples + 2)
    else:
        shifter.drop_above_samples = REACH_SAMPLES + _SLACK_SECONDS * history.rate_hz + period_samples


@inlined
def _fastest_drift(shifter: CycleShifter) -> float:
    """A head that caught up with the input would click, so a leap upwards waits for a splice to make room."""
    if shifter.fade == 0:
        return (REACH_SAMPLES - shifter.delay_samples) * shifter.splice_fade_step
    nearest_head_samples = shifter.delay_samples + min(0.0, shifter.old_head_offset_samples)
    return min(0.0, REACH_SAMPLES - nearest_head_samples) * shifter.fade_step / shifter.fade


@inlined
def resume_at(shifter: CycleShifter, delay_samples: float) -> None:
    """Take over from another shifter, in phase with it."""
    shifter.delay_samples, shifter.drift, shifter.fade = min(delay_samples, shifter.longest_delay_samples), 0.0, 0.0


@kernel
def return_to_rest(shifter: CycleShifter, history: History) -> None:
    """With no pitch there is no cycle to keep to, so fade across to the least delay."""
    if shifter.fade == 0 and shifter.delay_samples != shifter.rest_delay_samples:
        shifter.old_head_offset_samples = shifter.delay_samples - shifter.rest_delay_samples
        shifter.delay_samples, shifter.drift = shifter.rest_delay_samples, 0.0
        shifter.fade, shifter.fade_step = 1.0, 1 / (_RETURN_FADE_SECONDS * history.rate_hz)


@inlined
def _drift_to_whole_delay(shifter: CycleShifter, history: History) -> float:
    """With nothing to correct, creep to a whole delay, where the input passes bit for bit."""
    remainder = round(shifter.delay_samples) - shifter.delay_samples
    if abs(remainder) + abs(shifter.drift) > 1e-4:
        return remainder / (8 * history.hop_samples)
    shifter.delay_samples, shifter.drift = round(shifter.delay_samples), 0.0
    return 0.0


@inlined
def _splice(shifter: CycleShifter, jump_samples: float) -> float:
    """Start the crossfade to a head one cycle away."""
    shifter.old_head_offset_samples = -jump_samples
    shifter.fade, shifter.fade_step = 1.0, shifter.splice_fade_step
    return jump_samples


@inlined
def is_copying(shifter: CycleShifter) -> bool:
    """Whether the input passes bit for bit. If so, it does until the next `steer`."""
    is_still = shifter.drift == 0 and shifter.drift_step == 0 and shifter.fade == 0
    delay = shifter.delay_samples
    return bool(is_still and delay >= shifter.repeat_below_samples and delay == int(delay))


@kernel
def play(shifter: CycleShifter, history: History, sinc: Sinc, out: Floats) -> None:
    """Fill `out` with the output for as many of the newest input samples."""
    sound, first = history.sound, ring_end(history) - len(out)
    delay, drift, drift_step = shifter.delay_samples, shifter.drift, shifter.drift_step
    if is_copying(shifter):
        source = sound[first - int(delay) :]
        for index in range(len(out)):
            out[index] = source[index]
        return
    for index in range(len(out)):
        drift += drift_step
        delay += drift
        if shifter.fade == 0:
            if delay < shifter.repeat_below_samples:
                delay += _splice(shifter, shifter.period_samples)
            elif delay > shifter.drop_above_samples:
                delay += _splice(shifter, -shifter.period_samples)
        if not REACH_SAMPLES <= delay <= shifter.longest_delay_samples:
            delay = min(max(delay, REACH_SAMPLES), shifter.longest_delay_samples)
        products = products_at(sinc, sound, first + index, delay)
        if shifter.fade > 0:
            old = products_at(sinc, sound, first + index, max(delay + shifter.old_head_offset_samples, REACH_SAMPLES))
            products = products + splat(eased(shifter.fade)) * (old - products)
            shifter.fade = max(0.0, shifter.fade - shifter.fade_step)
        out[index] = total(products)
    shifter.delay_samples, shifter.drift = delay, drift
