"""A guitar's peaks as a chroma.

They are put on the semitones of the guitar's own tuning. Then each note's odd harmonics are taken away, from the bass
upwards, since they would add a fifth, a major third and a seventh to whatever is played.
"""

import math
from typing import Annotated

from stomptune.dsp.jit.compiled import Doubles, inlined, kernel
from stomptune.dsp.jit.lanes import largest, load, root, splat, store
from stomptune.dsp.listen.chord_finder import Chroma
from stomptune.dsp.listen.guitar_peaks import MOST_PEAKS, GuitarPeaks, is_hum

_RESOLVED_CYCLES = 14.0  # with fewer in the window, a peak may be two notes

_TUNING_SECONDS = 4.0
_LEAST_IN_TUNE = 0.5  # how well the peaks lie on semitones: 1 at best, and 0 for noise

_LOWEST_NOTE, _HIGHEST_NOTE = 36, 84  # from a string dropped to C, to the top of a chord at the twelfth fret
_FULL_WEIGHT_NOTE = 74  # higher up, a peak is ever likelier to be a harmonic
_COMPRESSION = 0.8  # a power, so that a soft string still counts
# How strong a note's 3rd, 5th, and 6th or 7th harmonics may be against it.
_THIRD_SHARE = 0.55
_FIFTH_SHARE = 0.25
_SEVENTH_SHARE = 0.2
_OVERDRIVE_SHARE = 2.0

_BASS_SHARE = 0.4  # of the strongest note
_PRESENT_SHARE = 0.33  # likewise
_LINEAR_SHARE = 0.5
_FULL_CHORD_NOTES = 4.0
_NEGLIGIBLE = 1e-12


class GuitarChroma:
    tuning_cosine: float  # a mean of how far the peaks are from semitones, as an angle
    tuning_sine: float
    peak_notes: Annotated[Doubles, MOST_PEAKS]
    notes: Annotated[Doubles, _HIGHEST_NOTE + 1]  # the strength of each MIDI note in this frame
    between: Annotated[Doubles, _HIGHEST_NOTE + 1]  # and of what lies a quarter tone above it


@kernel
def fold_peaks(analysis: GuitarChroma, peaks: GuitarPeaks, a4_hz: float, seconds: float, chroma: Chroma) -> bool:
    """Whether the peaks are a guitar's. If so, `chroma` has them."""
    if peaks.count == 0 or is_hum(peaks, seconds):
        return False
    if not _follow_tuning(analysis, peaks, a4_hz, seconds):
        return False
    notes, tuning = analysis.notes, math.atan2(analysis.tuning_sine, analysis.tuning_cosine) / (2 * math.pi)
    for note in range(len(notes)):
        notes[note] = analysis.between[note] = 0.0
    for peak in range(peaks.count):
        pitch, strength = analysis.peak_notes[peak] - tuning, peaks.amplitudes[peak] ** _COMPRESSION
        note, below = round(pitch), int(pitch)
        if _LOWEST_NOTE <= note <= _HIGHEST_NOTE:
            astray = (2 * (pitch - note)) ** 2
            notes[note] = max(notes[note], (1 - astray) * strength)
            analysis.between[below] = max(analysis.between[below], astray * strength)
    _cancel_overdrive(notes, analysis.between)
    _cancel_harmonics(notes)
    return _fold_notes(notes, chroma)


@inlined
def _cancel_overdrive(notes: Doubles, between: Doubles) -> None:
    """An overdriven power chord has every harmonic of the octave under its root, a third, seventh and ninth too.

    The 11th and 13th give it away, since they fall between the semitones.
    """
    for low in range(_LOWEST_NOTE, _HIGHEST_NOTE - 32):
        drive = _OVERDRIVE_SHARE * min(between[low + 29], between[low + 32], notes[low + 7], notes[low + 12])
        notes[low + 16] -= drive
        notes[low + 22] -= drive
        notes[low + 26] -= drive


@inlined
def _cancel_harmonics(notes: Doubles) -> None:
    for note in range(_LOWEST_NOTE, _HIGHEST_NOTE + 1):
        lower = _THIRD_SHARE * notes[note - 19] + _FIFTH_SHARE * notes[note - 28]
        notes[note] = max(0.0, notes[note] - lower - _SEVENTH_SHARE * (notes[note - 31] + notes[note - 34]))
    for note in range(_LOWEST_NOTE, _HIGHEST_NOTE + 1):
        notes[note] *= min(1.0, (_HIGHEST_NOTE + 1 - note) / (_HIGHEST_NOTE + 1 - _FULL_WEIGHT_NOTE))


@inlined
def _fold_notes(notes: Doubles, chroma: Chroma) -> bool:
    store(chroma.strengths, 0, splat(0.0))
    strongest = whole = energy = 0.0
    for note in range(_HIGHEST_NOTE, _LOWEST_NOTE - 1, -1):
        chroma.strengths[note % 12] += notes[note] ** 2
        strongest, whole, energy = max(strongest, notes[note]), whole + notes[note], energy + notes[note] ** 2
        if notes[note] > _BASS_SHARE * strongest:
            chroma.bass = note % 12
    if energy < _NEGLIGIBLE:
        return False
    # A tone counts for being there, and little more for being doubled.
    powers = load(chroma.strengths, 0)
    powers = powers / splat(largest(powers))
    store(chroma.strengths, 0, powers / (powers + splat(_PRESENT_SHARE**2)) + splat(_LINEAR_SHARE) * root(powers))
    chroma.fullness = min(1.0, whole**2 / energy / _FULL_CHORD_NOTES) ** 2
    return True


@inlined
def _follow_tuning(analysis: GuitarChroma, peaks: GuitarPeaks, a4_hz: float, seconds: float) -> bool:
    """Whether the peaks lie on the semitones of any one tuning."""
    cosine = sine = whole = 0.0
    for peak in range(peaks.count):
        note = analysis.peak_notes[peak] = 69 + 12 * math.log2(peaks.hertz[peak] / a4_hz)
        resolved = min(1.0, peaks.hertz[peak] * peaks.window_seconds / _RESOLVED_CYCLES)
        peaks.amplitudes[peak] *= resolved**2
        weight = peaks.amplitudes[peak] * resolved
        cosine, sine = cosine + weight * math.cos(2 * math.pi * note), sine + weight * math.sin(2 * math.pi * note)
        whole += weight
    if cosine**2 + sine**2 <= (_LEAST_IN_TUNE * whole) ** 2:
        return False
    analysis.tuning_cosine += (cosine / whole - analysis.tuning_cosine) * seconds / _TUNING_SECONDS
    analysis.tuning_sine += (sine / whole - analysis.tuning_sine) * seconds / _TUNING_SECONDS
    return True
