"""Where in its cycle the voice's pulse falls. A grain centred there holds one whole ring of the vowel."""

import math

from stomptune.dsp.compiled import kernel
from stomptune.dsp.hanning import Hanning, hanning_at
from stomptune.dsp.history import History, present

_POINTS_PER_CYCLE = 48  # at least
_SHORTEST_INTERVAL_SECONDS = 0.004
_EMPHASIS_HZ = 300.0  # the formants mark the pulse better than the fundamental does
_CENTRE_CYCLES = -0.06  # the vowel is truest with the window a little ahead of the energy


class Pulse:
    time_samples: float  # of a recent pulse, since the first sample
    clarity: float  # 0 for an even sound such as a sine, 1 for clicks
    due_count: float


@kernel
def find_pulse(pulse: Pulse, history: History, hanning: Hanning, period_samples: float) -> None:
    """The phase of the energy's swing over the last two cycles. Does nothing if it was found within a cycle."""
    if history.count < pulse.due_count:
        return
    pulse.due_count = history.count + max(period_samples, _SHORTEST_INTERVAL_SECONDS * history.rate_hz)
    stride = max(1, int(period_samples / _POINTS_PER_CYCLE))
    kept = 1 - 2 * math.pi * _EMPHASIS_HZ / history.rate_hz
    angle = 2 * math.pi * stride / period_samples
    turn, phasor, swing = complex(math.cos(angle), math.sin(angle)), 1 + 0j, 0j
    newest, energy = present(history) - 1, 1e-30
    for age in range(0, int(2 * period_samples), stride):
        emphasised = history.fine[newest - age] - kept * history.fine[newest - age - 1]
        weighted = hanning_at(hanning, age / period_samples - 1) * emphasised * emphasised
        swing += weighted * phasor
        energy += weighted
        phasor *= turn
    age_cycles = math.atan2(swing.imag, swing.real) / (2 * math.pi) % 1.0
    pulse.time_samples = history.count - 1 - history.lowpass_delay_samples
    pulse.time_samples += (_CENTRE_CYCLES - age_cycles) * period_samples
    pulse.clarity = abs(swing) / energy
