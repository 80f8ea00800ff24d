"""A stereo reverb: all-passes, two stages of diffusion, and a feedback delay network with Jot's absorbent delays.

Each stage is sixteen delay lines and a Hadamard matrix, so it multiplies the echoes by 16 and loses no energy.
Every line then loses level in proportion to its length, so that all modes die together and none rings out.
"""

import math
from typing import Annotated

import numpy as np

from stomptune.dsp.blocks.history import LONGEST_HOP_SAMPLES, History
from stomptune.dsp.blocks.low_cut import LowCut, cut_lows, tune_low_cut
from stomptune.dsp.blocks.ramps import eased_lanes, glide, ramp, slew
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import (
    LANES,
    Lanes,
    lane_numbers,
    larger,
    largest,
    load,
    load_one,
    magnitude,
    rounded_down,
    smaller,
    splat,
    store,
)
from stomptune.dsp.patch import LONGEST_PREDELAY_SECONDS, EffectsPatch

_LINES = LANES  # in each stage
_TANK = 2 * _LINES  # the first of the lines that feed back
_ALL_LINES = _TANK + _LINES
_LEFT_ROW, _RIGHT_ROW = 5, 6  # their signs agree and differ by turns, so unequal lines leave them uncorrelated
_RING_CAPACITY = 2**19  # holds every line at the highest rate
_RING_OVERLAP = 2 * LANES  # the start is repeated after the end, so that no read wraps

_ALL_PASS_SECONDS = (0.00207, 0.00263, 0.00341, 0.00449)  # each is 16 samples or more at the lowest rate
_ALL_PASSES = len(_ALL_PASS_SECONDS)
_ALL_PASS_GAIN = 0.55
_SCATTER_SECONDS = 0.014  # the longest line of the first stage
_TANK_SECONDS = (0.033, 0.127)  # the shortest and longest; together they give over one mode a hertz
_SEED = 75  # of the lengths and signs; of the first 80, it gave the best blend of density, evenness and width
_SWAY_SECONDS = 0.0003  # each way; with the rates below, under 3 cents a pass
_SWAY_HZ = (0.35, 0.9)
_LOW_CUT_HZ = 100.0
_DECAY_HZ = 1000.0  # where `reverb_seconds` holds
_VOICE_HZ = 600.0  # where the level is set
_MAKE_UP = 1.05  # for what the low cut takes from a voice
_HALF_TIME_HZ = 2500.0  # dies twice as fast as the bass at full damping; an octave higher at half
_BRIGHTEST_HZ, _DARKEST_HZ = 12000.0, 5000.0  # the corner of the send, from no damping to full
_SHORTEST_SECONDS, _LONGEST_SECONDS = 0.1, 30.0

_GAIN_GLIDE_SECONDS = 0.015
_PREDELAY_FADE_SECONDS = 0.04
_RETUNE_SECONDS = 0.15  # to cross the range of damping, or about to double a long length
_QUICKLY_RETUNED_SECONDS = 1.5  # a shorter length moves more slowly, since each step changes the gains more
_SILENT = 1e-6
_ROUNDER = 1e-10  # added and taken away, it stops an all-pass from dying into denormal numbers
_SETTLED_SECONDS = LONGEST_PREDELAY_SECONDS + 0.16  # by when any input has reached the tank
_EMPTIED_SECONDS = _SETTLED_SECONDS + 0.14  # by when the tank, with its feedback cut, holds only zeros


class Reverb:
    """All lines share one ring. Each is written at its own distance from `position`, and read behind that."""

    gain: float
    seconds: float
    damping: float
    wanted_seconds: float
    wanted_damping: float
    wanted_predelay_samples: int
    predelay_samples: int
    old_predelay_samples: int
    predelay_fade: float  # from the old to the new, 0 to 1
    samples_left: int  # until it is empty, if all stays silent; 0 while idle

    low_cut: LowCut
    high_cut_pole: float
    high_cut_output: float
    level: float  # makes the wet sound as loud as the send
    send: Annotated[Floats, LONGEST_HOP_SAMPLES]

    position: int
    ring_mask: int
    predelay_head: int
    all_pass_heads: Annotated[list[int], _ALL_PASSES]
    all_pass_tails: Annotated[list[int], _ALL_PASSES]
    heads: Annotated[list[int], _ALL_LINES]
    tails: Annotated[list[int], _ALL_LINES]
    signs: Annotated[Floats, _ALL_LINES]
    gains: Annotated[Floats, _ALL_LINES]  # with the sign, and the matrix's scale
    poles: Annotated[Floats, _LINES]  # of the tank's damping
    damped: Annotated[Floats, _LINES]
    sway_turns: Annotated[Floats, _LINES]
    sway_steps: Annotated[Floats, _LINES]  # in turns, for 16 samples
    sways: Annotated[Floats, _LINES]  # how many samples each of the tank's lines is shortened by
    sway_slopes: Annotated[Floats, _LINES]
    rows: Annotated[Floats, _LINES * LANES]  # 16 samples of each line, on their way through a matrix
    returns: Annotated[Floats, _LINES * LANES]  # the same, out of the tank
    ring: Annotated[Floats, _RING_CAPACITY + _RING_OVERLAP]


def set_up_reverb(reverb: Reverb, history: History) -> None:
    rate_hz = history.rate_hz
    random = np.random.RandomState(_SEED)  # unlike a Generator's, its numbers are the same in every numpy
    shares = (np.arange(_LINES) + random.uniform(0.15, 0.85, (3, _LINES))) / _LINES
    tank = _TANK_SECONDS[0] * (_TANK_SECONDS[1] / _TANK_SECONDS[0]) ** shares[2]
    # The second stage hands the sound over as a tank that was already full would, so the tail has no gap or bump.
    seconds = np.linspace(0, tank[-1], 256)
    handover = np.interp(shares[1] - shares[1, 0], np.minimum.outer(seconds, tank).sum(axis=1) / tank.sum(), seconds)
    lengths = (shares[0] * _SCATTER_SECONDS, handover, tank, _ALL_PASS_SECONDS, [LONGEST_PREDELAY_SECONDS])
    delays = np.round(np.concatenate(lengths) * rate_hz).astype(int)

    spans = (delays // LANES + 3) * LANES  # with room for the 16 samples being written, and for the cubic
    spans[:_LINES] = [spans[:_LINES].max()] + [0] * (_LINES - 1)  # the first stage's lines are taps on one
    heads = np.cumsum(spans)
    tails = heads - delays
    reverb.heads[:], reverb.all_pass_heads[:] = heads[:_ALL_LINES], heads[_ALL_LINES:-1]
    reverb.tails[:], reverb.all_pass_tails[:] = tails[:_ALL_LINES], tails[_ALL_LINES:-1]
    reverb.predelay_head = heads[-1]
    reverb.ring_mask = 2 ** math.ceil(math.log2(heads[-1])) - 1
    reverb.signs[:] = random.choice((-1, 1), _ALL_LINES)
    reverb.sway_turns[:] = random.uniform(size=_LINES)
    reverb.sway_steps[:] = random.permutation(np.geomspace(*_SWAY_HZ, _LINES)) * LANES / rate_hz
    tune_low_cut.py_func(reverb.low_cut, _LOW_CUT_HZ / rate_hz)  # type: ignore[attr-defined]


@kernel
def render_reverb(
    reverb: Reverb, effects: EffectsPatch, history: History, send: Floats, left: Floats, right: Floats
) -> bool:
    """Add the next hop's wet sound, given the hop just played. Returns whether it is on or still has a tail."""
    hop, rate_hz = history.hop_samples, history.rate_hz
    if effects.reverb_gain == 0 and reverb.gain == 0 and reverb.samples_left == 0:
        return False
    if history.count == 0:
        reverb.gain = effects.reverb_gain
    gain_before = reverb.gain
    reverb.gain = glide(reverb.gain, effects.reverb_gain, hop / (_GAIN_GLIDE_SECONDS * rate_hz))
    _follow_settings(reverb, effects, history)

    peak = splat(0.0)
    for start in range(0, hop, LANES):
        sent = load(send, start) * ramp(gain_before, (reverb.gain - gain_before) / hop, start)
        store(reverb.send, start, sent)
        peak = larger(peak, magnitude(sent))
    if largest(peak) > _SILENT:
        reverb.samples_left = int(_EMPTIED_SECONDS * rate_hz)
    elif reverb.samples_left == 0:
        return bool(reverb.gain > 0)
    else:
        for start in range(0, hop, LANES):
            store(reverb.send, start, splat(0.0))
    _filter_send(reverb, hop)

    # Cutting the feedback of a tail that nobody can hear empties the ring, long before its numbers are denormal.
    feedback = splat(1.0 if reverb.samples_left > (_EMPTIED_SECONDS - _SETTLED_SECONDS) * rate_hz else 0.0)
    peak = splat(0.0)
    for start in range(0, hop, LANES):
        _run_lines(reverb, _predelayed(reverb, load(reverb.send, start), rate_hz), feedback, rate_hz)
        wet_left, wet_right = load(reverb.rows, _LEFT_ROW * LANES), load(reverb.rows, _RIGHT_ROW * LANES)
        store(left, start, load(left, start) + wet_left)
        store(right, start, load(right, start) + wet_right)
        peak = larger(peak, magnitude(wet_left))
    reverb.samples_left = (
        int(_EMPTIED_SECONDS * rate_hz) if largest(peak) > _SILENT else max(reverb.samples_left - hop, 0)
    )
    return True


@inlined
def _follow_settings(reverb: Reverb, effects: EffectsPatch, history: History) -> None:
    """They move by degrees under a tail, and at once when there is none."""
    if effects.reverb_gain > 0:
        reverb.wanted_seconds = min(max(effects.reverb_seconds, _SHORTEST_SECONDS), _LONGEST_SECONDS)
        reverb.wanted_damping = effects.reverb_damping
        # The send is a hop old already.
        predelay_samples = int(min(effects.reverb_predelay_seconds, LONGEST_PREDELAY_SECONDS) * history.rate_hz)
        reverb.wanted_predelay_samples = max(predelay_samples - history.hop_samples, 0)
    seconds, damping = reverb.wanted_seconds, reverb.wanted_damping
    if reverb.samples_left == 0:
        reverb.predelay_samples, reverb.predelay_fade = reverb.wanted_predelay_samples, 1.0
    else:
        step = history.hop_samples / (_RETUNE_SECONDS * history.rate_hz)
        most_seconds = step * reverb.seconds * min(reverb.seconds / _QUICKLY_RETUNED_SECONDS, 1.0)
        seconds, damping = slew(reverb.seconds, seconds, most_seconds), slew(reverb.damping, damping, step)
        if reverb.predelay_fade >= 1 and reverb.predelay_samples != reverb.wanted_predelay_samples:
            reverb.old_predelay_samples, reverb.predelay_fade = reverb.predelay_samples, 0.0
            reverb.predelay_samples = reverb.wanted_predelay_samples
    if seconds != reverb.seconds or damping != reverb.damping:
        reverb.seconds, reverb.damping = seconds, damping
        _tune(reverb, history.rate_hz)


@kernel
def _tune(reverb: Reverb, rate_hz: float) -> None:
    """Set each line's loss and damping, and the level that makes up for them.

    A pole p divides the power at f by 1 + dullness × bend(f), where dullness is p / (1 − p)².
    """
    loss_per_sample = math.log(1e6) / (reverb.seconds * rate_hz)  # of power
    decay_bend, voice_bend = _bend(_DECAY_HZ / rate_hz), _bend(_VOICE_HZ / rate_hz)
    treble_loss = (reverb.damping * _DECAY_HZ / _HALF_TIME_HZ) ** 2  # at _DECAY_HZ, against the loss in the bass
    interpolation_loss = decay_bend * decay_bend * 11 / 360  # a cubic's, over all fractions; it matters at low rates
    through, kept = 1.0, 0.0
    for line in range(_ALL_LINES):
        loss = loss_per_sample * (reverb.heads[line] - reverb.tails[line])
        power, pole = math.exp(-loss), 0.0
        if line < _TANK:
            kept += power / _LINES
            if line % _LINES == _LINES - 1:
                through, kept = through * kept, 0.0
        else:
            dulled = math.exp(loss * treble_loss / (1 + treble_loss))
            dullness = (dulled - 1) / decay_bend
            pole = 2 * dullness / (1 + 2 * dullness + math.sqrt(1 + 4 * dullness))
            power *= dulled * (1.0 if line % 2 else 1 + min(interpolation_loss, loss / 4))
            kept += power / (1 + dullness * voice_bend) / _LINES
            reverb.poles[line - _TANK] = pole
        reverb.gains[line] = reverb.signs[line] * (1 - pole) * math.sqrt(power / _LINES)
    reverb.level = _MAKE_UP * math.sqrt((1 - kept) / through)
    corner_hz = _BRIGHTEST_HZ + (_DARKEST_HZ - _BRIGHTEST_HZ) * reverb.damping
    reverb.high_cut_pole = math.exp(-2 * math.pi * corner_hz / rate_hz)


@inlined
def _bend(cycles_per_sample: float) -> float:
    return 2 - 2 * math.cos(2 * math.pi * cycles_per_sample)


@inlined
def _filter_send(reverb: Reverb, hop: int) -> None:
    """Bass would boom, and the top of an "s" would splash."""
    send = reverb.send[:hop]
    cut_lows(reverb.low_cut, send, send)
    pole, output = reverb.high_cut_pole, reverb.high_cut_output
    gain = reverb.level * (1 - pole)
    for index in range(hop):
        output = gain * send[index] + pole * output
        send[index] = output if abs(output) > _SILENT * _SILENT else 0.0
    reverb.high_cut_output = send[hop - 1]


@inlined
def _predelayed(reverb: Reverb, sent: Lanes, rate_hz: float) -> Lanes:
    ring, head, mask = reverb.ring, reverb.position + reverb.predelay_head, reverb.ring_mask
    _write(ring, head, mask, sent)
    delayed = load(ring, (head - reverb.predelay_samples) & mask)
    if reverb.predelay_fade < 1:
        step = 1 / (_PREDELAY_FADE_SECONDS * rate_hz)
        old = load(ring, (head - reverb.old_predelay_samples) & mask)
        delayed = old + (delayed - old) * eased_lanes(smaller(ramp(reverb.predelay_fade, step, 0), splat(1.0)))
        reverb.predelay_fade += LANES * step
    return delayed


@inlined
def _run_lines(reverb: Reverb, sound: Lanes, feedback: Lanes, rate_hz: float) -> None:
    """Take 16 samples through every stage. What went into the tank is left in `rows`."""
    rows, returns, position, mask = reverb.rows, reverb.returns, reverb.position, reverb.ring_mask
    ring = reverb.ring
    _sway(reverb, rate_hz)
    _read_tank(reverb, feedback)
    for stage in range(_ALL_PASSES):
        delayed = load(ring, (position + reverb.all_pass_tails[stage]) & mask) * feedback
        inner = (sound + splat(_ALL_PASS_GAIN) * delayed + splat(_ROUNDER)) - splat(_ROUNDER)
        _write(ring, position + reverb.all_pass_heads[stage], mask, inner)
        sound = delayed - splat(_ALL_PASS_GAIN) * inner
    _write(ring, position + reverb.heads[0], mask, sound)
    for first in range(0, _TANK, _LINES):
        for row in range(_LINES):
            delayed = load(ring, (position + reverb.tails[first + row]) & mask) * load_one(reverb.gains, first + row)
            store(rows, row * LANES, delayed + load(returns, row * LANES) if first else delayed)
        _mix_fours(rows, LANES, 4 * LANES)
        _mix_fours(rows, 4 * LANES, LANES)
        for row in range(_LINES):
            _write(ring, position + reverb.heads[first + _LINES + row], mask, load(rows, row * LANES))
    reverb.position += LANES


@inlined
def _sway(reverb: Reverb, rate_hz: float) -> None:
    """Slow changes of length keep the tank's modes from standing out in a long tail."""
    turns = load(reverb.sway_turns, 0) + load(reverb.sway_steps, 0)
    turns = turns - rounded_down(turns)
    sways = eased_lanes(magnitude(turns + turns - splat(1.0))) * splat(2 * _SWAY_SECONDS * rate_hz)
    store(reverb.sway_turns, 0, turns)
    store(reverb.sway_slopes, 0, (sways - load(reverb.sways, 0)) * splat(1 / LANES if reverb.position else 0.0))
    store(reverb.sways, 0, sways)


@inlined
def _read_tank(reverb: Reverb, feedback: Lanes) -> None:
    """Fill `returns`, damped. Only every second line sways, since reading by Lagrange's cubic is costly."""
    ring, returns, one = reverb.ring, reverb.returns, splat(1.0)
    for row in range(0, _LINES, 2):
        still = load(ring, (reverb.position + reverb.tails[_TANK + row + 1]) & reverb.ring_mask)
        store(returns, (row + 1) * LANES, still * load_one(reverb.gains, _TANK + row + 1) * feedback)
        whole = int(reverb.sways[row])
        share = load_one(reverb.sways, row) - splat(float(whole)) + load_one(reverb.sway_slopes, row) * lane_numbers()
        at = (reverb.position + reverb.tails[_TANK + row] + whole - 1) & reverb.ring_mask
        before, here, after, beyond = load(ring, at), load(ring, at + 1), load(ring, at + 2), load(ring, at + 3)
        slope = after - here
        curve = slope - (here - before)
        twist = (beyond - before) * splat(1 / 6) - slope * splat(0.5)
        sound = here + share * (slope + (share - one) * (curve * splat(0.5) + (share + one) * twist))
        store(returns, row * LANES, sound * load_one(reverb.gains, _TANK + row) * feedback)
    store(reverb.damped, 0, load(reverb.damped, 0) * feedback)
    poles, damped = reverb.poles, reverb.damped
    # Each sample waits for the one before, so four lines at once take no longer than one.
    for row in range(0, _LINES, 4):
        pole1, pole2, pole3, pole4 = poles[row], poles[row + 1], poles[row + 2], poles[row + 3]
        last1, last2, last3, last4 = damped[row], damped[row + 1], damped[row + 2], damped[row + 3]
        for index in range(LANES):
            at = row * LANES + index
            returns[at] = last1 = returns[at] + pole1 * last1
            returns[at + LANES] = last2 = returns[at + LANES] + pole2 * last2
            returns[at + 2 * LANES] = last3 = returns[at + 2 * LANES] + pole3 * last3
            returns[at + 3 * LANES] = last4 = returns[at + 3 * LANES] + pole4 * last4
        damped[row], damped[row + 1], damped[row + 2], damped[row + 3] = last1, last2, last3, last4


@inlined
def _mix_fours(rows: Floats, apart: int, step: int) -> None:
    """Half of a Hadamard matrix of 16, unscaled: one of 4, on each four rows that lie `apart`."""
    for group in range(4):
        at = group * step
        first, second = load(rows, at), load(rows, at + apart)
        third, fourth = load(rows, at + 2 * apart), load(rows, at + 3 * apart)
        first, second, third, fourth = first + second, first - second, third + fourth, third - fourth
        store(rows, at, first + third)
        store(rows, at + apart, second + fourth)
        store(rows, at + 2 * apart, first - third)
        store(rows, at + 3 * apart, second - fourth)


@inlined
def _write(ring: Floats, head: int, mask: int, sound: Lanes) -> None:
    at = head & mask
    store(ring, at, sound)
    if at < _RING_OVERLAP:
        store(ring, at + mask + 1, sound)
