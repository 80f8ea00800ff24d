"""The one rule by which every detector accepts a period as a pitch."""

import math

from stomptune.dsp.blocks.history import LOWEST_HZ, History
from stomptune.dsp.detect.pitch import Expectation
from stomptune.dsp.detect.tracker import Tracker, window_for
from stomptune.dsp.jit.compiled import inlined
from stomptune.dsp.patch import Patch

QUIETEST_RMS = 1e-4  # −80 dBFS
RANGE_MARGIN = 1.03  # a note on the edge of the range may be sung a quarter tone outside it
ONSET_EPS_SHARE = 0.45  # a period must be this much clearer to be taken up than to be kept
_HELD_EPS_SHARE = 1.8  # and a note that is under way rides out a rough moment
_UNDER_WAY_SECONDS = 0.012
_MASKED_EPS_SHARE = 0.1  # what a band adds to the mismatch
_FASTEST_FADE_DB_PER_SECOND = 900.0  # a formant 35 Hz wide, which is narrower than a voice's
_HUM_BELOW_HZ = 63.0
_LOUDEST_HUM_RMS = 0.005  # −46 dBFS


@inlined
def followed_periods(history: History, patch: Patch) -> tuple[float, float]:
    """A note below the range is followed too, though not reported, or its formant would pass for a note."""
    return history.rate_hz / (patch.highest_hz * RANGE_MARGIN), history.rate_hz * RANGE_MARGIN / LOWEST_HZ


@inlined
def is_periodic(tracker: Tracker, history: History, patch: Patch, eps: float) -> bool:
    """Hildebrand's eps test, on a period that can be followed and is loud enough."""
    shortest_samples, longest_samples = followed_periods(history, patch)
    in_range = shortest_samples <= tracker.period_samples <= longest_samples
    return in_range and tracker.mismatch <= eps and tracker.energy > QUIETEST_RMS**2


@inlined
def is_still_periodic(tracker: Tracker, history: History, patch: Patch, eps: float) -> bool:
    is_under_way = tracker.kept_hops * history.hop_samples > _UNDER_WAY_SECONDS * history.rate_hz
    return is_periodic(tracker, history, patch, eps * _HELD_EPS_SHARE if is_under_way else eps)


@inlined
def is_onset(tracker: Tracker, history: History, patch: Patch, eps: float) -> bool:
    """Whether a period may be taken up. Between the pulses of vocal fry a formant repeats well, but dies away fast."""
    if not is_periodic(tracker, history, patch, eps):
        return False
    return bool(10 * math.log10(tracker.fade) * history.rate_hz < _FASTEST_FADE_DB_PER_SECOND * tracker.period_samples)


@inlined
def masked_eps(patch: Patch, expectation: Expectation) -> float:
    return float(patch.eps * (1 + _MASKED_EPS_SHARE * expectation.masking))


@inlined
def is_below_range(history: History, patch: Patch, period_samples: float) -> bool:
    return bool(period_samples * patch.lowest_hz > history.rate_hz * RANGE_MARGIN)


@inlined
def is_singable(tracker: Tracker, history: History, patch: Patch) -> bool:
    """Whether a periodic sound is reported: not mains hum, and not below the singer's range."""
    is_hum = tracker.period_samples * _HUM_BELOW_HZ > history.rate_hz and tracker.energy < _LOUDEST_HUM_RMS**2
    return not is_hum and not is_below_range(history, patch, tracker.period_samples)


@inlined
def estimate_age_samples(tracker: Tracker, history: History, is_tracking: bool) -> float:
    """How long ago the centre of the analysed sound was."""
    span_samples = tracker.window_samples + tracker.period_samples if is_tracking else window_for(history, 0.0)
    return span_samples / 2 + history.lowpass_delay_samples
