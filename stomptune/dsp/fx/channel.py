"""The vocal channel after the voices: EQ, gate and compressor, then echo and reverb, the output level and a limiter.

It adds no delay. Each effect has one step that runs between hops, only while it has work: `plan_NAME` sets a gain or
a filter for the next hop from the input, and `render_NAME` makes the next hop's wet sound from the hop just played.
The detectors hear the input before any of this, so none of it can change the pitch that they find.
"""

import math
from typing import Annotated

from stomptune.dsp.blocks.filter_chain import run_filters
from stomptune.dsp.blocks.history import LONGEST_HOP_SAMPLES, History
from stomptune.dsp.blocks.levels import gain_of, mean_square, peak_of
from stomptune.dsp.blocks.one_pole import OnePole, high_passed, set_pole
from stomptune.dsp.blocks.ramps import eased_lanes, follow, glide, knob_step, ramp
from stomptune.dsp.fx.compressor import Compressor, plan_compressor
from stomptune.dsp.fx.de_esser import DeEsser, plan_de_esser
from stomptune.dsp.fx.echo import Echo, has_echo, render_echo, set_up_echo
from stomptune.dsp.fx.equaliser import Equaliser, plan_equaliser
from stomptune.dsp.fx.gate import Gate, plan_gate
from stomptune.dsp.fx.limiter import Limiter, limit, release_limiter, set_up_limiter, soft_clip
from stomptune.dsp.fx.reverb import Reverb, render_reverb, set_up_reverb
from stomptune.dsp.fx.side_chain import SideChain, render_side_chain
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, Lanes, larger, load, smaller, splat, store
from stomptune.dsp.patch import EffectsPatch, Meters

Hop = Annotated[Floats, LONGEST_HOP_SAMPLES + LANES]

_ECHO_PAN = 0.7
_ECHO_MIDDLE = (math.sqrt(1 + _ECHO_PAN) + math.sqrt(1 - _ECHO_PAN)) / 2  # these two keep the power
_ECHO_SIDE = (math.sqrt(1 + _ECHO_PAN) - math.sqrt(1 - _ECHO_PAN)) / 2
_LOUDEST_SEND = 2.0
_OFFSET_SECONDS = 0.05
_SNAPPING_HASTE = 4.0
_DUCKING_ENERGY = 1e-5  # −50 dBFS
_DUCKING_REST_SECONDS = 0.08
_DUCK_SECONDS, _RISE_SECONDS = 0.02, 0.15


class Ramp:
    before: float
    after: float  # at the end of the next hop


class Channel:
    is_wanted: bool  # the patch has some effect on
    is_working: bool  # if not, the sound passes untouched
    has_wet: bool
    output_db: float
    ducking_db: float
    dynamics: Ramp
    ducking: Ramp
    output: Ramp
    limiting: Ramp
    offset: OnePole  # the dry sound's mean, which would pile up in the echo
    side_chain: SideChain
    gate: Gate
    compressor: Compressor
    de_esser: DeEsser
    equaliser: Equaliser
    limiter: Limiter
    left: Hop  # the hop so far, before the limiter
    right: Hop
    limited_left: Hop
    limited_right: Hop
    dry: Hop
    reverb_send: Hop
    wet_left: Hop  # the next hop
    wet_right: Hop
    reverb: Reverb
    echo: Echo


def set_up_channel(channel: Channel, history: History) -> None:
    channel.dynamics.after = channel.ducking.after = channel.output.after = channel.limiting.after = 1.0
    set_up_echo(channel.echo, history)
    set_up_reverb(channel.reverb, history)
    set_up_limiter(channel.limiter)


@inlined
def _move(gain: Ramp, goal: float) -> None:
    gain.before, gain.after = gain.after, goal


@inlined
def _along(gain: Ramp, shares: Lanes) -> Lanes:
    return splat(gain.before) + shares * splat(gain.after - gain.before)


@kernel
def plan_channel(
    channel: Channel, effects: EffectsPatch, history: History, rest_seconds: float, is_stereo: bool, meters: Meters
) -> None:
    """Between hops. `rest_seconds` have passed since the singer last had a pitch."""
    gate, compressor, de_esser = channel.gate, channel.compressor, channel.de_esser
    has_gate, has_compressor = effects.gate_rms > 0 or gate.shut > 0, effects.compression > 0 or compressor.amount > 0
    has_de_esser = effects.de_essing > 0 or de_esser.shelf_db != 0
    if has_gate or has_compressor or has_de_esser:
        render_side_chain(channel.side_chain, effects, history)
    hop = channel.side_chain.hop[: history.hop_samples]
    gate.is_snapping = False
    gain = plan_gate(gate, effects, history, hop) if has_gate else 1.0
    _move(
        channel.dynamics,
        gain * plan_compressor(compressor, effects, history, hop, rest_seconds) if has_compressor else gain,
    )
    if has_de_esser:
        plan_de_esser(de_esser, effects, history, hop)
    plan_equaliser(channel.equaliser, effects, history, de_esser.shelf_db)
    has_filters = channel.equaliser.is_working
    if channel.has_wet or effects.echo_gain > 0 or effects.reverb_gain > 0:
        _render_wet(channel, effects, history, rest_seconds, is_stereo)
    step = knob_step(history.count, history.hop_samples / history.rate_hz)
    channel.output_db = glide(channel.output_db, effects.output_db, step)
    _move(channel.output, gain_of(channel.output_db) if channel.output_db else 1.0)
    if history.count == 0:
        channel.output.before, channel.dynamics.before = channel.output.after, channel.dynamics.after
    has_work = has_gate or has_compressor or has_de_esser or has_filters or channel.has_wet or channel.output_db != 0
    if has_work:
        peak = max(peak_of(channel.left[: len(hop)]), peak_of(channel.right[: len(hop)]))
        limit(channel.limiter, history, 0.0, peak if channel.is_working else 0.0)
    else:
        release_limiter(channel.limiter, history)
    store(channel.left, len(hop), splat(0.0))  # lanes that overhang the hop must not grow or fade without end
    store(channel.right, len(hop), splat(0.0))
    _move(channel.limiting, channel.limiter.gain)
    channel.is_working = has_work or channel.limiting.before * channel.dynamics.before * channel.output.before != 1
    meters.is_gated, meters.is_ringing = gate.shut == 1, channel.has_wet


@kernel
def _render_wet(
    channel: Channel, effects: EffectsPatch, history: History, rest_seconds: float, is_stereo: bool
) -> None:
    echo, hop_samples, seconds = channel.echo, history.hop_samples, history.hop_samples / history.rate_hz
    is_echoing = has_echo(echo, effects)
    if not channel.has_wet:
        set_pole(channel.offset, math.exp(-1 / (_OFFSET_SECONDS * history.rate_hz)))
        store(channel.offset.last, 0, splat(0.0))
    for first in range(0, hop_samples, LANES):
        dry = load(channel.dry, first) * splat(1.0 * channel.is_working)
        dry = high_passed(channel.offset, smaller(larger(dry, splat(-_LOUDEST_SEND)), splat(_LOUDEST_SEND)))
        store(channel.dry, first, dry)
        store(channel.reverb_send, first, dry + load(echo.hops, first))
        store(channel.wet_left, first, splat(0.0))
        store(channel.wet_right, first, splat(0.0))
    has_reverb = render_reverb(
        channel.reverb, effects, history, channel.reverb_send[:], channel.wet_left[:], channel.wet_right[:]
    )
    if is_echoing:
        render_echo(echo, effects, history, channel.dry[:])
    channel.has_wet = has_reverb or is_echoing
    for first in range(0, hop_samples, LANES):
        left, right = load(channel.wet_left, first), load(channel.wet_right, first)
        middle, side = load(echo.hops, first), splat(_ECHO_SIDE) * load(echo.hops, LONGEST_HOP_SAMPLES + first)
        if is_stereo:
            left, right = left + splat(_ECHO_MIDDLE) * middle + side, right + splat(_ECHO_MIDDLE) * middle - side
        else:
            left = right = (left + right) * splat(math.sqrt(0.5)) + middle
        store(channel.wet_left, first, left * splat(1.0 * channel.has_wet))
        store(channel.wet_right, first, right * splat(1.0 * channel.has_wet))
    is_singing = rest_seconds < _DUCKING_REST_SECONDS and mean_square(channel.dry[:hop_samples]) > _DUCKING_ENERGY
    wanted_db = effects.duck_db if is_singing else 0.0
    channel.ducking_db = follow(channel.ducking_db, wanted_db + 1e-9, seconds, _DUCK_SECONDS, _RISE_SECONDS)
    _move(channel.ducking, gain_of(-channel.ducking_db))


@kernel
def play_channel(channel: Channel, history: History, first: int, out: Floats, right: Floats) -> None:
    """In place, from sample `first` of the hop on. `right` is empty for mono."""
    end, other = first + len(out), right if len(right) else out
    lefts, rights = channel.left[first:], channel.right[first:]
    for index in range(len(out)):
        lefts[index], rights[index] = out[index], other[index]
    if channel.equaliser.is_working:
        run_filters(channel.equaliser.filters, channel.left[:], channel.right[:], first, len(out), history.hop_samples)
    haste = splat(_SNAPPING_HASTE if channel.gate.is_snapping else 1.0)
    for index in range(first, end, LANES):
        shares = ramp(0.0, 1 / history.hop_samples, index)
        dynamics, ducking = (
            _along(channel.dynamics, eased_lanes(smaller(haste * shares, splat(1.0)))),
            _along(channel.ducking, shares),
        )
        output, limiting = _along(channel.output, shares), _along(channel.limiting, eased_lanes(shares))
        dry_left, dry_right = dynamics * load(channel.left, index), dynamics * load(channel.right, index)
        store(channel.dry, index, splat(0.5) * (dry_left + dry_right))
        store(channel.left, index, output * (dry_left + ducking * load(channel.wet_left, index)))
        store(channel.right, index, output * (dry_right + ducking * load(channel.wet_right, index)))
        store(channel.limited_left, index, soft_clip(limiting * load(channel.left, index)))
        store(channel.limited_right, index, soft_clip(limiting * load(channel.right, index)))
    lefts, rights = channel.limited_left[first:], channel.limited_right[first:]
    for index in range(len(out)):
        other[index] = rights[index]
    for index in range(len(out)):
        out[index] = lefts[index]
