"""Where in its cycle the voice's pulse falls. A grain centred there holds one whole ring of the vowel."""

import math
from typing import Annotated

from stomptune.dsp.blocks.hanning import hanning_at
from stomptune.dsp.blocks.history import History, ring_end
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, lane_numbers, load, splat, store, total

_POINTS_PER_CYCLE = 48  # at least
_MOST_POINTS = 4 * _POINTS_PER_CYCLE  # two cycles, just short of the length at which the stride doubles
_SHORTEST_INTERVAL_SECONDS = 0.004
_EMPHASIS_HZ = 300.0  # the formants mark the pulse better than the fundamental does
_CENTRE_CYCLES = -0.06  # the vowel is truest with the window a little ahead of the energy


class Pulse:
    time_samples: float  # of a recent pulse, since the first sample
    clarity: float  # 0 for an even sound such as a sine, 1 for clicks
    due_count: float
    emphasised: Annotated[Floats, _MOST_POINTS + LANES]  # the newest first
    cosines: Annotated[Floats, LANES]
    sines: Annotated[Floats, LANES]


@kernel
def find_pulse(pulse: Pulse, history: History, period_samples: float) -> None:
    """The phase of the energy's swing over the last two cycles. Does nothing if it was found within a cycle."""
    if history.count < pulse.due_count:
        return
    pulse.due_count = history.count + max(period_samples, _SHORTEST_INTERVAL_SECONDS * history.rate_hz)
    stride = max(1, int(period_samples / _POINTS_PER_CYCLE))
    kept = 1 - 2 * math.pi * _EMPHASIS_HZ / history.rate_hz
    points, newest = (int(2 * period_samples) + stride - 1) // stride, ring_end(history) - 1
    for point in range(points):
        index = max(newest - point * stride, 1)  # spares the test for a negative index
        pulse.emphasised[point] = history.fine[index] - kept * history.fine[index - 1]
    store(pulse.emphasised, points, splat(0.0))
    swing, energy = _swing(pulse, points, stride / period_samples)
    age_cycles = math.atan2(swing.imag, swing.real) / (2 * math.pi) % 1.0
    pulse.time_samples = history.count - 1 - history.lowpass_delay_samples
    pulse.time_samples += (_CENTRE_CYCLES - age_cycles) * period_samples
    pulse.clarity = abs(swing) / energy


@inlined
def _swing(pulse: Pulse, points: int, step_cycles: float) -> tuple[complex, float]:
    """The part of the windowed energy that goes round once a cycle, and the whole of it."""
    turn, phasor = complex(math.cos(2 * math.pi * step_cycles), math.sin(2 * math.pi * step_cycles)), 1 + 0j
    for lane in range(LANES):
        pulse.cosines[lane], pulse.sines[lane] = phasor.real, phasor.imag
        phasor *= turn
    cosines, sines = load(pulse.cosines, 0), load(pulse.sines, 0)
    turn_cosine, turn_sine = splat(phasor.real), splat(phasor.imag)
    reals = imaginaries = energies = splat(0.0)
    for first in range(0, points, LANES):
        window = hanning_at(splat(first * step_cycles - 1) + splat(step_cycles) * lane_numbers())
        weighted = window * load(pulse.emphasised, first) * load(pulse.emphasised, first)
        reals, imaginaries, energies = reals + weighted * cosines, imaginaries + weighted * sines, energies + weighted
        cosines, sines = cosines * turn_cosine - sines * turn_sine, sines * turn_cosine + cosines * turn_sine
    return complex(float(total(reals)), float(total(imaginaries))), abs(total(energies)) + 1e-30
