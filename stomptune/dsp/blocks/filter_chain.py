"""Two-pole state-variable filters in series, for two channels. Trapezoidal integration lets them move as they run.

All of them run at once, each channel of each in a lane. A filter works one sample behind the one before, on what that
has just made, and a few more steps at a block's end let the last catch up. So the chain has no delay.
"""

import math
from typing import Annotated

from stomptune.dsp.jit.compiled import Doubles, Floats, kernel
from stomptune.dsp.jit.lanes import (
    LANES,
    lane_numbers,
    larger,
    load,
    pair_shifted_in,
    rounded_down,
    smaller,
    splat,
    store,
)

FILTERS = 5
LOW_CUT, LOW_SHELF, PEAK, HIGH_SHELF = range(4)
_PEAK_DAMPING = 1.1  # 1 / Q
_HIGHEST_CYCLES = 0.45  # a sample
_FLUSHING = 1e-9  # adding this and taking it away turns what could become a denormal number to 0

Row = Annotated[Floats, LANES]


class FilterChain:
    amounts: Annotated[Doubles, FILTERS]
    cycles: Annotated[Doubles, FILTERS]
    band: Row  # the two integrators
    low: Row
    leak: Row  # how they move
    cross: Row
    through: Row
    added: Annotated[Floats, 3 * LANES]  # what the output has of the input and of each, beyond the input itself
    added_before: Annotated[Floats, 3 * LANES]  # the same at the start of the hop
    outputs: Row


@kernel
def begin_filter_hop(chain: FilterChain) -> None:
    for first in range(0, 3 * LANES, LANES):
        store(chain.added_before, first, load(chain.added, first))
    store(chain.band, 0, load(chain.band, 0) + splat(_FLUSHING) - splat(_FLUSHING))
    store(chain.low, 0, load(chain.low, 0) + splat(_FLUSHING) - splat(_FLUSHING))


@kernel
def tune_filter(chain: FilterChain, index: int, shape: int, cycles_per_sample: float, amount: float) -> None:
    """For the end of the hop. `amount` is a gain in dB, or for a low cut its share."""
    chain.amounts[index], chain.cycles[index] = amount, cycles_per_sample
    step, damping = math.tan(math.pi * min(cycles_per_sample, _HIGHEST_CYCLES)), math.sqrt(2)
    root = math.exp(amount * math.log(10) / 40)  # of the gain
    if shape == LOW_CUT:
        whole, middle, lows = 0.0, -damping * amount, -amount
    elif shape == LOW_SHELF:
        step, whole, middle, lows = step / math.sqrt(root), 0.0, damping * (root - 1), root * root - 1
    elif shape == PEAK:
        damping = _PEAK_DAMPING / root
        whole, middle, lows = 0.0, damping * (root * root - 1), 0.0
    else:
        step, whole, middle, lows = (
            step * math.sqrt(root),
            root * root - 1,
            damping * (1 - root) * root,
            1 - root * root,
        )
    own = 1 / (1 + step * (step + damping))
    cross, through = own * step, own * step * step
    for lane in range(2 * index, 2 * index + 2):
        chain.leak[lane], chain.cross[lane], chain.through[lane] = 2 * own - 2, 2 * cross, 2 * through
        chain.added[lane] = whole + middle * cross + lows * through
        chain.added[LANES + lane] = middle * own + lows * cross
        chain.added[2 * LANES + lane] = lows * (1 - through) - middle * cross


@kernel
def run_filters(chain: FilterChain, left: Floats, right: Floats, first: int, count: int, hop_samples: int) -> None:
    """In place, on `count` samples of a hop's arrays, from `first` on."""
    one, zero, share = splat(1.0), splat(0.0), splat(1 / hop_samples)
    whole, banded, lowed = (
        load(chain.added_before, 0),
        load(chain.added_before, LANES),
        load(chain.added_before, 2 * LANES),
    )
    whole_slope, band_slope = (load(chain.added, 0) - whole) * share, (load(chain.added, LANES) - banded) * share
    low_slope = (load(chain.added, 2 * LANES) - lowed) * share
    whole = whole + one
    band, low, sound, is_due = load(chain.band, 0), load(chain.low, 0), zero, one
    place = splat(float(first)) - rounded_down(lane_numbers() * splat(0.5))
    lefts, rights = left[first:], right[first:]
    for step in range(count + FILTERS - 1):
        place = place + one  # of each lane's sample in the hop, counted from 1
        if step < FILTERS or step >= count:
            is_due = larger(
                zero, smaller(one, smaller(place - splat(float(first)), splat(first + count + 1.0) - place))
            )
        newest = min(step, count - 1)
        sound = pair_shifted_in(sound, lefts[newest], rights[newest])
        # Only the last operation waits on the filter before.
        high, remembered = sound - low, (banded + place * band_slope) * band + (lowed + place * low_slope) * low
        sound = (whole + place * whole_slope) * sound + remembered
        band, low = (
            band + is_due * (load(chain.cross, 0) * high + load(chain.leak, 0) * band),
            low + is_due * (load(chain.through, 0) * high + load(chain.cross, 0) * band),
        )
        store(chain.outputs, 0, sound)
        done = step - (FILTERS - 1)
        if done >= 0:
            lefts[done], rights[done] = chain.outputs[2 * FILTERS - 2], chain.outputs[2 * FILTERS - 1]
    store(chain.band, 0, band)
    store(chain.low, 0, low)
