"""A feed-forward compressor whose make-up gain is only for singing.

It turns down what is over a usual singing level, and up what is under it. Turning up the room between phrases would
set a wedge howling, so the gain rises above 1 only while the singer holds a pitch, very little for a bare sine wave,
and never while the level is falling, as it does when a room rings on.
"""

import math

from stomptune.dsp.blocks.history import History, ring_end
from stomptune.dsp.blocks.levels import gain_of, mean_square
from stomptune.dsp.blocks.ramps import follow, glide, knob_step, slew
from stomptune.dsp.jit.compiled import Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, load, splat, total
from stomptune.dsp.patch import EffectsPatch

_PIVOT_DB = -22.0  # RMS
_SLOPE = 0.7  # at full compression: 3.3 to 1
_MOST_MAKE_UP_DB = 12.0
_SINE_MAKE_UP_DB = 3.0  # it may be a falsetto, or the start of a howl
_LEVEL_SECONDS = 0.012
_ATTACK_SECONDS = 0.008
_RELEASE_SECONDS = 0.1
_TREND_SECONDS = 0.1
_FALLING_DB = 1.0  # under the trend
_CONSONANT_SECONDS = 0.08
_PURITY_SECONDS = 0.03
_HOWLING_PURITY = 0.9  # 1 for a sine wave
_MAKE_UP_DB_PER_SECOND = 50.0


class Compressor:
    amount: float
    gain_db: float
    make_up_db: float  # the most that is allowed now
    energy: float
    trend_db: float
    swing: float  # the energies of the sound, its slope and its bend
    slope: float
    bend: float


@kernel
def plan_compressor(
    compressor: Compressor, effects: EffectsPatch, history: History, hop: Floats, rest_seconds: float
) -> float:
    """The gain for the end of the next hop. `rest_seconds` have passed since the singer last had a pitch."""
    seconds = history.hop_samples / history.rate_hz
    if compressor.amount == 0:  # it has been off
        compressor.gain_db = compressor.make_up_db = 0.0
    compressor.amount = glide(compressor.amount, effects.compression, knob_step(history.count, seconds))
    compressor.energy += (mean_square(hop) - compressor.energy) * seconds / _LEVEL_SECONDS
    level_db = 10 * math.log10(compressor.energy)
    compressor.trend_db = follow(compressor.trend_db, level_db, seconds, _TREND_SECONDS, _TREND_SECONDS)
    most_db = _SINE_MAKE_UP_DB if _is_sine(compressor, history, seconds) else _MOST_MAKE_UP_DB
    if rest_seconds > _CONSONANT_SECONDS:
        allowed_db = 0.0
    elif rest_seconds > 0 or level_db < compressor.trend_db - _FALLING_DB:
        allowed_db = min(min(compressor.make_up_db, most_db), max(0.0, compressor.gain_db))
    else:
        allowed_db = min(most_db, max(0.0, _SLOPE * (_PIVOT_DB - level_db) + _FALLING_DB))
    compressor.make_up_db = slew(compressor.make_up_db, allowed_db, _MAKE_UP_DB_PER_SECOND * seconds)
    wanted_db = min(_SLOPE * (_PIVOT_DB - level_db), compressor.make_up_db)
    compressor.gain_db = follow(compressor.gain_db, wanted_db, seconds, _RELEASE_SECONDS, _ATTACK_SECONDS)
    if abs(compressor.gain_db) < 1e-9:
        compressor.gain_db = 0.0
    return gain_of(compressor.amount * compressor.gain_db)


@inlined
def _is_sine(compressor: Compressor, history: History, seconds: float) -> bool:
    """Only for one frequency is the slope's energy the geometric mean of the sound's and the bend's."""
    end, reach = ring_end(history), max(1, history.decimation // 2)
    swings = slopes = bends = splat(1e-15)
    for index in range(end - history.hop_samples - reach, end - reach, LANES):
        before, now, after = (
            load(history.fine, index - reach),
            load(history.fine, index),
            load(history.fine, index + reach),
        )
        slope, bend = after - now, after - now - now + before
        swings, slopes, bends = swings + now * now, slopes + slope * slope, bends + bend * bend
    step = seconds / _PURITY_SECONDS
    compressor.swing += step * (total(swings) - compressor.swing)
    compressor.slope += step * (total(slopes) - compressor.slope)
    compressor.bend += step * (total(bends) - compressor.bend)
    return compressor.slope**2 > _HOWLING_PURITY * compressor.swing * compressor.bend
