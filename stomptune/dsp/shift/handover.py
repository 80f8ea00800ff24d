"""Finding the delay at which one shifter is in phase with another, so that a crossfade does not cancel."""

from typing import Annotated

from stomptune.dsp.jit.compiled import Doubles, Floats, inlined, kernel

RECENT_SAMPLES = 8192  # two of the longest periods at the highest rate
_POINTS = 96
_LAGS = 128


class Handover:
    played: Annotated[Floats, RECENT_SAMPLES]  # a ring of the lead's output
    scores: Annotated[Doubles, _LAGS]


@inlined
def remember(handover: Handover, end_count: int, out: Floats) -> None:
    for index in range(len(out)):
        handover.played[(end_count - len(out) + index) & (RECENT_SAMPLES - 1)] = out[index]


@kernel
def lag_in_phase(handover: Handover, count: int, ring: Floats, end: int, period_samples: float, ratio: float) -> int:
    """How far before `end`, within one of its periods, `ring` played at `ratio` best continues the lead."""
    lags = min(_LAGS, int(period_samples))
    for lag in range(lags):
        handover.scores[lag] = 0.0
    stride, mask = period_samples / max(lags, 1), len(ring) - 1
    for point in range(_POINTS):
        back = int(point * period_samples / ratio / _POINTS)
        played, place = handover.played[(count - 1 - back) & (RECENT_SAMPLES - 1)], end - 1 - round(back * ratio)
        for lag in range(lags):
            handover.scores[lag] += played * ring[(place - int(lag * stride)) & mask]
    best = 0
    for lag in range(lags):
        if handover.scores[lag] > handover.scores[best]:
            best = lag
    return int(best * stride)
