"""Holds the sum of lead and voices under full scale. It looks a hop ahead in the voices, and never delays the lead."""

from stomptune.dsp.blocks.history import History
from stomptune.dsp.blocks.ramps import glide
from stomptune.dsp.jit.compiled import inlined
from stomptune.dsp.jit.lanes import Lanes, larger, magnitude, smaller, splat

_LIMIT = 0.8
# What the limiter did not see coming is rounded off between the knee and full scale.
_KNEE = 0.9
_ROOM = 0.09
_GREATEST_RISE = 1.6
_HOLD_SECONDS = 0.06  # longer than a cycle, and than the beat between two voices
_RELEASE_SECONDS = 0.2
_QUICK_RELEASE_SECONDS = 0.02


class Limiter:
    gain: float  # for the end of the next hop
    hold_seconds: float
    lead_peak: float


def set_up_limiter(limiter: Limiter) -> None:
    limiter.gain = 1.0


@inlined
def limit(limiter: Limiter, history: History, lead_gain: float, voices_peak: float) -> None:
    """Set the gain for the next hop. The lead's peak in it is guessed from the input's in the last."""
    hop_seconds = history.hop_samples / history.rate_hz
    fallen_lead_peak = limiter.lead_peak * (1 - hop_seconds / _RELEASE_SECONDS)
    # A lead that has just risen may go on rising.
    rise = min(max(history.hop_peak / (limiter.lead_peak + 1e-9), 1.0), _GREATEST_RISE)
    limiter.lead_peak = max(history.hop_peak, fallen_lead_peak, 1e-9)
    safe_gain = min(1.0, _LIMIT / (lead_gain * limiter.lead_peak * rise + voices_peak + 1e-9))
    limiter.hold_seconds -= hop_seconds
    if safe_gain < limiter.gain:
        limiter.gain, limiter.hold_seconds = safe_gain, _HOLD_SECONDS
    elif limiter.hold_seconds <= 0:
        limiter.gain = glide(limiter.gain, safe_gain, hop_seconds / _RELEASE_SECONDS)


@inlined
def release_limiter(limiter: Limiter, history: History) -> None:
    """One hop with nothing to limit."""
    limiter.gain = glide(limiter.gain, 1.0, history.hop_samples / history.rate_hz / _QUICK_RELEASE_SECONDS)
    limiter.lead_peak = 0.0  # or it would duck the lead when the voices return


@inlined
def soft_clip(samples: Lanes) -> Lanes:
    within = smaller(larger(samples, splat(-_KNEE)), splat(_KNEE))
    excess = samples - within
    return within + splat(_ROOM) * excess / (splat(_ROOM) + magnitude(excess))
