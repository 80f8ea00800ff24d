"""Adds the voices to the lead, each at its level and pan, and at the limiter's gain."""

import math
from typing import Annotated

from stomptune.dsp.blocks.history import LONGEST_HOP_SAMPLES, History
from stomptune.dsp.blocks.ramps import eased_lanes, glide, ramp
from stomptune.dsp.fx.limiter import Limiter, limit, release_limiter, soft_clip
from stomptune.dsp.jit.compiled import Doubles, Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, larger, largest, load, splat, store
from stomptune.dsp.patch import VOICE_COUNT, Patch

_KNOB_SECONDS = 0.015


class Mixer:
    is_stereo: bool
    is_mixing: bool  # if not, the lead passes untouched
    lead_gain: float
    left_gains: Annotated[Doubles, VOICE_COUNT]
    right_gains: Annotated[Doubles, VOICE_COUNT]
    lead_gains: Annotated[Floats, LONGEST_HOP_SAMPLES + LANES]  # these three are for each sample of the next hop
    left: Annotated[Floats, LONGEST_HOP_SAMPLES + LANES]
    right: Annotated[Floats, LONGEST_HOP_SAMPLES + LANES]
    remainder: Annotated[Floats, LANES]  # the end of a block that does not fill the lanes


def set_up_mixer(mixer: Mixer) -> None:
    mixer.lead_gain = 1.0


@inlined
def has_work(mixer: Mixer, limiter: Limiter, patch: Patch) -> bool:
    return bool(patch.lead_cut != 0 or mixer.lead_gain != 1 or limiter.gain != 1)


@inlined
def begin_hop(mixer: Mixer, history: History) -> None:
    for first in range(0, history.hop_samples, LANES):
        store(mixer.left, first, splat(0.0))
        store(mixer.right, first, splat(0.0))


@kernel
def add_voice(mixer: Mixer, history: History, patch: Patch, voice: int, hop: Floats, is_entering: bool) -> None:
    """Panning keeps the power, and a centred voice is the same in each channel as in mono."""
    is_panned = mixer.is_stereo and not patch.passes_guitar
    gain, pan = patch.voices[voice].gain, min(max(patch.voices[voice].pan, -1.0), 1.0) if is_panned else 0.0
    left_gain, right_gain = gain * math.sqrt(1 - pan), gain * math.sqrt(1 + pan)
    if is_entering:
        mixer.left_gains[voice], mixer.right_gains[voice] = left_gain, right_gain
    step = history.hop_samples / (history.rate_hz * _KNOB_SECONDS)
    _add_to_channel(mixer.left, mixer.left_gains, voice, left_gain, step, hop[: history.hop_samples])
    _add_to_channel(mixer.right, mixer.right_gains, voice, right_gain, step, hop[: history.hop_samples])


@inlined
def _add_to_channel(channel: Floats, gains: Doubles, voice: int, goal: float, step: float, hop: Floats) -> None:
    before = gains[voice]
    gains[voice] = glide(before, goal, step)
    slope = (gains[voice] - before) / len(hop)
    for first in range(0, len(hop), LANES):
        store(channel, first, load(channel, first) + ramp(before, slope, first) * load(hop, first))


@kernel
def end_hop(mixer: Mixer, limiter: Limiter, history: History, patch: Patch, has_voices: bool, lead_rise: float) -> None:
    """Set the lead's level and the limiter for the voices that were added.

    The lead peaks `lead_rise` times as high as the input.
    """
    hop_seconds = history.hop_samples / history.rate_hz
    lead_before, limiter_before = mixer.lead_gain, limiter.gain
    is_first_hop = history.count == 0
    mixer.lead_gain = glide(lead_before, 1 - patch.lead_cut, 1.0 if is_first_hop else hop_seconds / _KNOB_SECONDS)
    if is_first_hop:
        lead_before = mixer.lead_gain
    if has_voices or mixer.lead_gain > 1:
        limit(limiter, history, lead_rise * mixer.lead_gain, _voices_peak(mixer, history))
    else:
        release_limiter(limiter, history)
    for first in range(0, history.hop_samples, LANES):
        shares = ramp(0.0, 1 / history.hop_samples, first)
        limiter_gains = splat(limiter_before) + eased_lanes(shares) * splat(limiter.gain - limiter_before)
        lead_gains = splat(lead_before) + shares * splat(mixer.lead_gain - lead_before)
        store(mixer.lead_gains, first, limiter_gains * lead_gains)
        store(mixer.left, first, limiter_gains * load(mixer.left, first))
        store(mixer.right, first, limiter_gains * load(mixer.right, first))


@inlined
def _voices_peak(mixer: Mixer, history: History) -> float:
    squares = splat(0.0)
    for first in range(0, history.hop_samples, LANES):
        left, right = load(mixer.left, first), load(mixer.right, first)
        squares = larger(squares, larger(left * left, right * right))
    return math.sqrt(largest(squares))


@kernel
def mix(mixer: Mixer, first: int, out: Floats, right: Floats) -> None:
    """`out` holds the lead, from sample `first` of the hop on. `right` is empty for mono."""
    if not mixer.is_mixing:
        for index in range(len(right)):
            right[index] = out[index]
        return
    _mix_channel(mixer, first, out, mixer.right[first:], right)
    _mix_channel(mixer, first, out, mixer.left[first:], out)


@inlined
def _mix_channel(mixer: Mixer, first: int, lead: Floats, voices: Floats, out: Floats) -> None:
    gains, left_over = mixer.lead_gains[first:], len(out) & (LANES - 1)
    whole = len(out) - left_over
    for index in range(0, whole, LANES):
        store(out, index, soft_clip(load(lead, index) * load(gains, index) + load(voices, index)))
    if left_over:
        for index in range(left_over):
            mixer.remainder[index] = lead[whole + index]
        store(mixer.remainder, 0, soft_clip(load(mixer.remainder, 0) * load(gains, whole) + load(voices, whole)))
        for index in range(left_over):
            out[whole + index] = mixer.remainder[index]
