"""What a detector reports, and the sung note that follows from it."""

import math
from typing import Annotated

from stomptune.dsp.blocks.history import History
from stomptune.dsp.jit.compiled import Doubles, inlined, kernel
from stomptune.dsp.patch import Patch

A4_NOTE = 69.0
HOLD_SECONDS = 0.008  # the shift and the voices ride out so short a loss of pitch
NEW_NOTE_GAP_SECONDS = 0.03  # a shorter loss of pitch is a flaw within a note
_NEW_NOTE_RMS_RATIO = 4.0
_CONTOUR_HOPS = 64
_SLOPE_BASE_SHARE = 0.5  # of the estimate's age
_STEADY_SLOPE_BASE_SHARE = 0.7
_SLOPE_TRUST = 0.85  # part of any slope is jitter, and following that adds roughness
_FURTHEST_GUESS_SEMITONES = 0.4


class Pitch:
    period_samples: float  # 0 with no pitch
    mismatch: float
    rms: float
    age_samples: float  # how long ago the centre of the analysed sound was
    continues: bool  # the same dip as a hop ago, so the two periods give a slope


class Expectation:
    """What the bleed guard has learnt that helps to find the pitch."""

    masking: float  # 0 in a quiet room, 1 with a band close under the singer
    period_samples: float  # of the singer's usual note; 0 until it is known


class Contour:
    note: float  # a fractional MIDI note at the patch's A4
    period_samples: float  # of that note
    slope_per_sample: float
    note_seconds: float  # since the pitch was found after a gap
    gap_seconds: float  # since it was lost
    recent_rms: float
    unbroken_hops: int
    notes: Annotated[Doubles, _CONTOUR_HOPS]


@kernel
def follow_contour(contour: Contour, pitch: Pitch, history: History, patch: Patch) -> None:
    hop_seconds = history.hop_samples / history.rate_hz
    if pitch.period_samples == 0:
        contour.gap_seconds += hop_seconds
        return
    # Hum or a distant band can fill the gap before a note.
    drowned_out = not pitch.continues and pitch.rms > _NEW_NOTE_RMS_RATIO * contour.recent_rms
    if contour.gap_seconds > NEW_NOTE_GAP_SECONDS or drowned_out:
        contour.note_seconds, contour.recent_rms = 0.0, pitch.rms
    else:
        contour.note_seconds += hop_seconds
        contour.recent_rms += (pitch.rms - contour.recent_rms) * hop_seconds / NEW_NOTE_GAP_SECONDS
    contour.gap_seconds = 0.0
    contour.note = A4_NOTE + 12 * math.log2(history.rate_hz / (pitch.period_samples * patch.a4_hz))
    contour.period_samples = pitch.period_samples
    contour.unbroken_hops = contour.unbroken_hops + 1 if pitch.continues else 0
    contour.notes[contour.unbroken_hops % _CONTOUR_HOPS] = contour.note
    contour.slope_per_sample = _slope(contour, history, _SLOPE_BASE_SHARE * pitch.age_samples)


@inlined
def steady_slope(contour: Contour, pitch: Pitch, history: History) -> float:
    """Over a longer base, for grains. Jitter in their slope makes one cycle differ from the next."""
    return _slope(contour, history, _STEADY_SLOPE_BASE_SHARE * pitch.age_samples)


@inlined
def _slope(contour: Contour, history: History, base_samples: float) -> float:
    base_hops = min(round(base_samples / history.hop_samples), _CONTOUR_HOPS - 1)
    if contour.unbroken_hops < 2 * base_hops:  # a note's first estimates are too rough for a slope
        return 0.0
    earlier = contour.notes[(contour.unbroken_hops - base_hops) % _CONTOUR_HOPS]
    return float(_SLOPE_TRUST * (contour.note - earlier) / (base_hops * history.hop_samples))


@inlined
def note_at(contour: Contour, pitch: Pitch, samples_ago: float) -> float:
    """The estimate is for the centre of its window; carry it along its slope to the sound that is being played."""
    return contour.note + _guess_semitones(contour.slope_per_sample, pitch.age_samples - samples_ago)


@inlined
def period_at(period_samples: float, slope_per_sample: float, later_samples: float) -> float:
    return period_samples * math.exp2(-_guess_semitones(slope_per_sample, later_samples) / 12)


@inlined
def _guess_semitones(slope_per_sample: float, later_samples: float) -> float:
    return min(max(slope_per_sample * later_samples, -_FURTHEST_GUESS_SEMITONES), _FURTHEST_GUESS_SEMITONES)
