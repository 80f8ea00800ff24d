"""A two-pole Butterworth high-pass filter whose corner can move while it runs."""

import math

from stomptune.dsp.jit.compiled import Floats, inlined, kernel

_INAUDIBLE = 1e-12  # flushed to zero, because denormal numbers are slow


class LowCut:
    gain: float
    feedback1: float
    feedback2: float
    input1: float
    input2: float
    output1: float
    output2: float


@kernel
def tune_low_cut(low_cut: LowCut, cycles_per_sample: float) -> None:
    warped = math.tan(math.pi * cycles_per_sample)
    low_cut.gain = 1 / (1 + math.sqrt(2) * warped + warped**2)
    low_cut.feedback1 = 2 * (1 - warped**2) * low_cut.gain
    low_cut.feedback2 = -(1 - math.sqrt(2) * warped + warped**2) * low_cut.gain


@inlined
def pass_through(low_cut: LowCut, last: float, before_last: float) -> None:
    """Go on as if these samples had passed unchanged, so that a filter with a low corner starts with no step."""
    low_cut.input1 = low_cut.output1 = last
    low_cut.input2 = low_cut.output2 = before_last


@inlined
def cut_lows(low_cut: LowCut, sound: Floats, out: Floats) -> None:
    """`out` may be `sound`."""
    gain, feedback1, feedback2 = low_cut.gain, low_cut.feedback1, low_cut.feedback2
    input1, input2, output1, output2 = low_cut.input1, low_cut.input2, low_cut.output1, low_cut.output2
    for index in range(len(sound)):
        bend = (sound[index] - input1) - (input1 - input2)
        input1, input2 = sound[index], input1
        output1, output2 = (gain * bend + feedback2 * output2) + feedback1 * output1, output1
        out[index] = output1
    if abs(output1) + abs(output2) < _INAUDIBLE:
        output1 = output2 = 0.0
    low_cut.input1, low_cut.input2, low_cut.output1, low_cut.output2 = input1, input2, output1, output2
