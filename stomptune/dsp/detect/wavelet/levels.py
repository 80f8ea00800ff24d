"""Larson's analysis of one window: Haar approximations, their extrema, and the commonest distance between those."""

import math
from typing import Annotated

from stomptune.dsp.blocks.history import History, ring_end
from stomptune.dsp.jit.compiled import Doubles, Floats, inlined, kernel

# Table II.
MAXIMUM_HZ = 3000.0  # F
DIFFERENCE_LEVELS = 3  # N_d
EXTREMUM_THRESHOLD = 0.75  # M
TRANSFORM_LEVELS = 6  # L, at the paper's rate

PAPER_RATE_HZ = 44100
_CAPACITY = 2048  # the longest window at the first level, whose rate is under 32 kHz
_MOST_EXTREMA = 12  # of each kind, which bounds the time that a high note takes
_MOST_DISTANCES = 2 * _MOST_EXTREMA * DIFFERENCE_LEVELS
_HEIGHT_SPREAD = 0.2  # extrema whose heights differ by this share have the least vote
_LEAST_VOTE = 0.2
_TIE_VOTES = 1.0
_CLEARLY_LIKELIER = 0.2  # in votes for each distance


class Levels:
    """Lengths and distances count samples of the present level."""

    first_stride: int
    last_stride: int
    stride: int  # input samples to each of this level's
    length: int
    tolerance: float  # the paper's δ
    distance_count: int
    approximation: Annotated[Floats, _CAPACITY]
    positions: Annotated[Doubles, _MOST_EXTREMA]
    heights: Annotated[Doubles, _MOST_EXTREMA]
    distances: Annotated[Doubles, _MOST_DISTANCES]
    votes: Annotated[Doubles, _MOST_DISTANCES]
    support: Annotated[Doubles, _MOST_DISTANCES]  # the votes within δ of each distance
    likeness: Annotated[Doubles, _MOST_DISTANCES]  # their mean


def set_up_levels(levels: Levels, history: History) -> None:
    """Keep each level as near as can be to the rate that it has in the paper."""
    octaves = round(math.log2(history.rate_hz / PAPER_RATE_HZ))
    levels.first_stride = 2 ** max(0, 1 + octaves)
    levels.last_stride = 2 ** (TRANSFORM_LEVELS + octaves)


@kernel
def take_window(levels: Levels, history: History, window_samples: int) -> None:
    """Make the first approximation of the newest sound. Repeated Haar steps come to a plain mean."""
    stride = levels.stride = levels.first_stride
    levels.length = min(window_samples // stride, _CAPACITY)
    window, approximation = history.fine[ring_end(history) - levels.length * stride :], levels.approximation
    for index in range(levels.length):
        summed = 0.0
        for offset in range(stride):
            summed += window[index * stride + offset]
        approximation[index] = summed / stride


@kernel
def lift(levels: Levels) -> None:
    """One Haar lifting step (equation 6), in place. An odd length loses its oldest sample."""
    approximation, oldest = levels.approximation, levels.length & 1
    levels.length //= 2
    levels.stride *= 2
    for index in range(levels.length):
        even = approximation[oldest + 2 * index]
        detail = approximation[oldest + 2 * index + 1] - even
        approximation[index] = even + detail / 2


@kernel
def mode_distance(levels: Levels, history: History, threshold_share: float, last_period_samples: float) -> float:
    """This level's averaged centre mode distance, in input samples; 0 for none."""
    levels.tolerance = max(math.floor(history.rate_hz / (levels.stride * MAXIMUM_HZ)), 1)
    summed, lowest, highest = 0.0, math.inf, -math.inf
    for index in range(levels.length):
        sample = levels.approximation[index]
        summed, lowest, highest = summed + sample, min(lowest, sample), max(highest, sample)
    offset = summed / levels.length
    threshold = threshold_share * max(highest - offset, offset - lowest)
    levels.distance_count = 0
    for sign in (1.0, -1.0):
        _add_distances(levels, _find_extrema(levels, sign, offset, threshold))
    if levels.distance_count == 0:
        return 0.0
    return _mean_near(levels, _centre_mode(levels, last_period_samples / levels.stride)) * levels.stride


@kernel
def _find_extrema(levels: Levels, sign: float, offset: float, threshold: float) -> int:
    """Keep the newest maxima, or with `sign` −1 minima, one between crossings of `offset`. Returns how many in all."""
    approximation, count, has_crossed = levels.approximation, 0, True
    for index in range(1, levels.length - 1):
        height = sign * (approximation[index] - offset)
        has_crossed |= height < 0
        if height > threshold and has_crossed:
            rise = sign * (approximation[index] - approximation[index - 1])
            fall = sign * (approximation[index] - approximation[index + 1])
            if rise > 0 and fall >= 0:
                shift = 0.5 * (rise - fall) / (rise + fall)  # to the top of a parabola
                levels.positions[count % _MOST_EXTREMA] = index + shift
                levels.heights[count % _MOST_EXTREMA] = height + 0.25 * (rise - fall) * shift
                count, has_crossed = count + 1, False
    return count


@kernel
def _add_distances(levels: Levels, count: int) -> None:
    """From each extremum to its next few. Two of one height are likelier a period apart, so they have more vote."""
    for first in range(max(0, count - _MOST_EXTREMA), count):
        for second in range(first + 1, min(first + 1 + DIFFERENCE_LEVELS, count)):
            earlier, later = first % _MOST_EXTREMA, second % _MOST_EXTREMA
            unlikeness = abs(levels.heights[later] / levels.heights[earlier] - 1) / _HEIGHT_SPREAD
            levels.distances[levels.distance_count] = levels.positions[later] - levels.positions[earlier]
            levels.votes[levels.distance_count] = max(1 - unlikeness, _LEAST_VOTE)
            levels.distance_count += 1


@kernel
def _centre_mode(levels: Levels, last_period: float) -> float:
    """The distance with most votes within δ. A near tie goes to the last period, or else to twice the winner."""
    distances, support, likeness, best = levels.distances, levels.support, levels.likeness, 0
    for index in range(levels.distance_count):
        votes, voters = 0.0, 0
        for other in range(levels.distance_count):
            is_near = abs(distances[other] - distances[index]) <= levels.tolerance
            votes, voters = votes + levels.votes[other] * is_near, voters + is_near
        support[index], likeness[index] = votes, votes / voters
        if votes > support[best]:
            best = index
    mode = distances[best]
    for index in range(levels.distance_count):
        # Two clean cycles always come within a vote of one, so a longer rival must also join likelier extrema.
        is_rival = distances[index] < distances[best] or likeness[index] > likeness[best] + _CLEARLY_LIKELIER
        if is_rival and support[index] >= support[best] - _TIE_VOTES:
            if abs(distances[index] - last_period) <= levels.tolerance:
                return float(distances[index])
            if abs(distances[index] - 2 * distances[best]) <= levels.tolerance:
                mode = distances[index]
    return float(mode)


@inlined
def _mean_near(levels: Levels, mode: float) -> float:
    summed, count = 0.0, 0
    for index in range(levels.distance_count):
        if abs(levels.distances[index] - mode) <= levels.tolerance:
            summed, count = summed + levels.distances[index], count + 1
    return summed / count
