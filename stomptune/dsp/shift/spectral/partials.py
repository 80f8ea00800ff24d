"""A frame's spectrum as partials: each peak with the bins around it, which turn and move as one.

Phases are those at the frame's centre. A partial's turn is how far its output phase is ahead of its input phase.
"""

import math
from typing import Annotated

import numpy as np

from stomptune.dsp.jit.compiled import Complexes, Doubles, inlined, kernel

LONGEST_FRAME_SAMPLES = 9216  # at the highest rate
_MOST_BINS = LONGEST_FRAME_SAMPLES // 2 + 1
_UNWIND_RADIANS = 0.6  # a frame


class Partials:
    frame_samples: int
    step_samples: int  # between two frames of the input
    audible_bins: int

    gained_samples: float  # how much more than a step each partial is to advance by in this frame
    move_share: float  # of its frequency, by which each partial moves in the spectrum
    kept_bins: int  # of the output
    is_unwinding: bool

    count: int
    peaks: Annotated[Doubles, _MOST_BINS]
    edges: Annotated[Doubles, _MOST_BINS]  # partial n has the bins from edge n up to edge n + 1
    powers: Annotated[Doubles, _MOST_BINS]
    turns_radians: Annotated[Doubles, _MOST_BINS]  # by bin, so that a gliding partial inherits its own
    last_heard: Annotated[Complexes, _MOST_BINS]
    heard: Annotated[Complexes, _MOST_BINS]
    shifted: Annotated[Complexes, _MOST_BINS]


@kernel
def forget_partials(partials: Partials) -> None:
    for index in range(partials.audible_bins):
        partials.turns_radians[index] = partials.last_heard[index] = 0.0


@kernel
def find_partials(partials: Partials) -> None:
    """Divide `heard` at its troughs, and clear `shifted`."""
    heard, powers, bins = partials.heard, partials.powers, partials.audible_bins
    for index in range(partials.frame_samples // 2 + 1):
        powers[index] = np.float64(heard[index].real) ** 2 + np.float64(heard[index].imag) ** 2
        partials.shifted[index] = 0
    count = index = 0
    while index < bins:
        partials.edges[count] = index
        while index + 1 < bins and powers[index + 1] >= powers[index]:
            index += 1
        partials.peaks[count] = index
        while index + 1 < bins and powers[index + 1] < powers[index]:
            index += 1
        count, index = count + 1, index + 1
    partials.edges[count], partials.count = bins, count


@kernel
def shift_partials(partials: Partials, first: int, end: int) -> None:
    """Add these partials to `shifted`."""
    for partial in range(first, end):
        peak, low, high = int(partials.peaks[partial]), int(partials.edges[partial]), int(partials.edges[partial + 1])
        radians_per_sample = _true_frequency(partials, peak)
        turn = _wrapped(partials.turns_radians[peak] + radians_per_sample * partials.gained_samples)
        if partials.is_unwinding or peak == 0:
            turn -= min(max(turn, -_UNWIND_RADIANS), _UNWIND_RADIANS)
        rotation = complex(math.cos(turn), math.sin(turn))
        if partials.move_share == 0:
            for index in range(low, min(high, partials.kept_bins)):
                partials.shifted[index] = partials.heard[index] * rotation
        else:
            move_bins = partials.move_share * radians_per_sample * partials.frame_samples / math.tau
            _move(partials, low, high, rotation, move_bins)
        for index in range(low, high):
            partials.turns_radians[index], partials.last_heard[index] = turn, partials.heard[index]


@inlined
def _wrapped(radians: float) -> float:
    return radians - math.tau * math.floor(radians / math.tau + 0.5)


@inlined
def _true_frequency(partials: Partials, peak: int) -> float:
    """In radians a sample, from how far the phase has advanced since the last frame."""
    centre = math.tau * peak / partials.frame_samples
    advance = np.complex128(partials.heard[peak]) * np.complex128(partials.last_heard[peak]).conjugate()
    if peak == 0 or advance == 0:
        return centre
    surplus = _wrapped(math.atan2(advance.imag, advance.real) - centre * partials.step_samples)
    return centre + surplus / partials.step_samples


@inlined
def _move(partials: Partials, low: int, high: int, rotation: complex, move_bins: float) -> None:
    """Each bin lands between bins, and is shared among the nearest four by Lagrange's weights."""
    whole = math.floor(move_bins)
    part = move_bins - whole
    outer, inner = part * (part - 1) / 6, (part + 1) * (part - 2) / 2
    weights = (outer * (2 - part), inner * (part - 1), -inner * part, outer * (part + 1))
    for index in range(low, high):
        value = partials.heard[index] * rotation
        for tap in range(4):
            landing = index + whole + tap - 1
            if 0 <= landing < partials.kept_bins:
                partials.shifted[landing] += complex(weights[tap] * value.real, weights[tap] * value.imag)
