"""Keeps a shifted lead under full scale, with no delay.

Grains replayed far below the singer keep the loudness with fewer, taller pulses, and any shifter can find a peak
between the input's samples. A lead that is only being copied is never limited. If the input itself is over full
scale, as a float file may be, its own peak is the ceiling.
"""

import numpy as np

from stomptune.dsp.blocks.history import History
from stomptune.dsp.blocks.ramps import eased, glide
from stomptune.dsp.jit.compiled import Floats, inlined, kernel

# As shares of the ceiling. What was not seen coming is rounded off above the knee.
_LIMIT = 0.9
_KNEE = 0.95
_SPAN_SECONDS = 0.1  # longer than any shifter's delay, and than a cycle two octaves under the lowest note
_RELEASE_SECONDS = 0.2
_RETURN_SECONDS = 0.01  # from no gain at all to the untouched lead


class RecentPeak:
    """The highest of this span and the last, so a steady note gets a steady gain."""

    this_span: float
    last_span: float


class LeadLimiter:
    is_touched: bool  # in the next hop
    was_touched: bool
    gain_before: float
    gain: float  # for the end of the next hop
    ceiling: float
    span_samples: int
    span_end_count: int
    input_peak: RecentPeak
    lead_peak: RecentPeak


def set_up_lead_limiter(limiter: LeadLimiter, rate_hz: int) -> None:
    limiter.gain_before = limiter.gain = limiter.ceiling = 1.0
    limiter.span_samples = round(_SPAN_SECONDS * rate_hz)


@inlined
def _raised(peak: RecentPeak, size: float) -> float:
    peak.this_span = max(peak.this_span, size)
    return max(peak.this_span, peak.last_span)


@inlined
def _start_span(peak: RecentPeak) -> None:
    peak.last_span, peak.this_span = peak.this_span, 0.0


@inlined
def plan_lead_limit(
    limiter: LeadLimiter, history: History, is_touched: bool, input_share: float, rendered_peak: float
) -> None:
    """Set the next hop's gain, for a lead made of `input_share` of the input and of sound known to peak so high."""
    if history.count >= limiter.span_end_count:
        limiter.span_end_count = history.count + limiter.span_samples
        _start_span(limiter.input_peak)
        _start_span(limiter.lead_peak)
    input_peak = _raised(limiter.input_peak, history.hop_peak)
    lead_peak = _raised(limiter.lead_peak, input_share * input_peak + rendered_peak)
    limiter.was_touched, limiter.is_touched = limiter.is_touched, is_touched
    limiter.gain_before, limiter.ceiling = limiter.gain, max(1.0, input_peak)
    if limiter.gain < 1 or lead_peak > _LIMIT * limiter.ceiling:
        _move_gain(limiter, lead_peak, history.hop_samples / history.rate_hz)


@kernel
def _move_gain(limiter: LeadLimiter, lead_peak: float, hop_seconds: float) -> None:
    if limiter.is_touched:
        safe_gain = min(1.0, _LIMIT * limiter.ceiling / (lead_peak + 1e-9))
        limiter.gain = min(safe_gain, glide(limiter.gain, safe_gain, hop_seconds / _RELEASE_SECONDS))
    else:
        limiter.gain = min(1.0, limiter.gain + hop_seconds / _RETURN_SECONDS)


@inlined
def limit_lead(limiter: LeadLimiter, history: History, first: int, out: Floats) -> None:
    """`out` holds the lead, from sample `first` of the hop on. With nothing to limit, it is only read."""
    has_work = limiter.gain_before < 1 or limiter.gain < 1
    if limiter.is_touched:
        limit = np.float32(_LIMIT * limiter.ceiling)
        for index in range(len(out)):
            has_work |= abs(out[index]) > limit
    if has_work:
        _turn_down(limiter, history, first, out)


@kernel
def _turn_down(limiter: LeadLimiter, history: History, first: int, out: Floats) -> None:
    limit = np.float32(_LIMIT * limiter.ceiling)
    for index in range(len(out)):
        share = eased((first + index + 1) / history.hop_samples)
        sample = out[index] * (limiter.gain_before + share * (limiter.gain - limiter.gain_before))
        if limiter.is_touched:
            if abs(out[index]) > limit:  # a lower peak is met only in some block sizes, so it must not count
                _raised(limiter.lead_peak, abs(out[index]))
            # The knee comes down by degrees, or a hot lead would step as correction begins.
            room = (1 - _KNEE) * limiter.ceiling * (1.0 if limiter.was_touched else share)
            sample = _rounded_off(sample, limiter.ceiling - room, room)
        out[index] = sample


@inlined
def _rounded_off(sample: float, knee: float, room: float) -> float:
    excess = abs(sample) - knee
    if excess <= 0:
        return sample
    size = knee + room * excess / (room + excess)
    return size if sample > 0 else -size
