"""A guitar as a chroma, in four steps that each fit in one hop.

The window reaches back only to the last strum, so a new chord is not blurred by the old, and grows while it rings.
The spectrum's peaks are put on the semitones of the guitar's own tuning. Then each note's odd harmonics are taken
away, from the bass upwards, since they would add a fifth, a major third and a seventh to whatever is played.
"""

import math
from typing import Annotated

from stomptune.dsp.blocks.fft import to_spectrum
from stomptune.dsp.blocks.hanning import hanning_at
from stomptune.dsp.blocks.history import History
from stomptune.dsp.jit.compiled import Complexes, Doubles, Floats, inlined, kernel
from stomptune.dsp.jit.lanes import LANES, lane_numbers, largest, load, root, splat, store
from stomptune.dsp.listen.chord_finder import Chroma
from stomptune.dsp.listen.guitar_input import COARSE_SAMPLES, GuitarInput, coarse_end

# The numbers here, in `guitar_input` and in `chord_finder` were tuned on guitars like those of `bench_following`.
_SHORTEST_SECONDS = 0.055
_LONGEST_SECONDS = 0.15
_LOWEST_HZ, _HIGHEST_HZ = 60.0, 1150.0
_MOST_PEAKS = 96
_SILENT_AMPLITUDE = 3e-4  # −70 dBFS
_FAINT_SHARE = 0.02  # of the highest peak
_RESOLVED_CYCLES = 12.0  # with fewer in the window, a peak may be two notes

_TUNING_SECONDS = 4.0
_LEAST_IN_TUNE = 0.5  # how well the peaks lie on semitones: 1 at best, and 0 for noise
_HUM_SHARE = 0.9  # of the peaks' energy
_HUM_TOLERANCE = 0.002  # of the frequency. The mains is steadier than a guitar is in tune
_DYING_SHARE = 0.75  # of the energy
_KICK_HZ = 140.0
_HUM_SECONDS = 1.5
_PEAK_TOLERANCE_BINS = 0.15  # of a transform as long as the window

_LOWEST_NOTE, _HIGHEST_NOTE = 36, 84  # from a string dropped to C, to the top of a chord at the twelfth fret
_FULL_WEIGHT_NOTE = 72  # higher up, a peak is ever likelier to be a harmonic
_COMPRESSION = 0.8  # a power, so that a soft string still counts
# How strong a note's 3rd, 5th, and 6th or 7th harmonics may be against it.
_THIRD_SHARE = 0.5
_FIFTH_SHARE = 0.75
_SEVENTH_SHARE = 0.2
_OVERDRIVE_SHARE = 2.0

_RINGING_SECONDS = 0.2
_SWEEPING = 4.0
_NEGLIGIBLE = 1e-9
_BASS_SHARE = 0.4  # of the strongest note
_PRESENT_SHARE = 0.35
_LINEAR_SHARE = 0.3
_FULL_CHORD_NOTES = 3.8


class GuitarChroma:
    window_seconds: float  # 0 while there is nothing to analyse
    bin_hz: float
    tuning_cosine: float  # a mean of how far the peaks are from semitones, as an angle
    tuning_sine: float
    hum_energy: float  # the most of late, while the peaks have been on the mains
    peak_count: int
    peak_hz: Annotated[Doubles, _MOST_PEAKS]
    peak_amplitudes: Annotated[Doubles, _MOST_PEAKS]
    peak_notes: Annotated[Doubles, _MOST_PEAKS]
    notes: Annotated[Doubles, _HIGHEST_NOTE + 1]  # the strength of each MIDI note in this frame
    between: Annotated[Doubles, _HIGHEST_NOTE + 1]  # and of what lies a quarter tone above it
    ringing: Annotated[Doubles, _HIGHEST_NOTE + 1]  # and of late
    frame: Annotated[Floats, COARSE_SAMPLES]
    spectrum: Annotated[Complexes, COARSE_SAMPLES // 2 + 1]


@inlined
def forget_guitar(analysis: GuitarChroma) -> None:
    analysis.window_seconds, analysis.peak_count = 0.0, 0
    for note in range(len(analysis.ringing)):
        analysis.ringing[note] = 0.0


@kernel
def cut_frame(analysis: GuitarChroma, guitar: GuitarInput, history: History) -> None:
    rate_hz = history.rate_hz / history.decimation
    samples = min(int(min(guitar.strum_seconds, _LONGEST_SECONDS) * rate_hz), COARSE_SAMPLES) & -LANES
    analysis.window_seconds = samples / rate_hz if guitar.strum_seconds >= _SHORTEST_SECONDS else 0.0
    if analysis.window_seconds == 0:
        return
    analysis.bin_hz, oldest = rate_hz / COARSE_SAMPLES, coarse_end(guitar) - samples
    for first in range(0, samples, LANES):
        window = hanning_at((splat(first + 0.5) + lane_numbers()) * splat(2 / samples) - splat(1.0))
        store(analysis.frame, first, window * splat(4 / samples) * load(guitar.coarse, oldest + first))
    for first in range(samples, COARSE_SAMPLES, LANES):
        store(analysis.frame, first, splat(0.0))


@inlined
def transform_frame(analysis: GuitarChroma) -> None:
    if analysis.window_seconds > 0:
        to_spectrum(analysis.frame[:], analysis.spectrum[:])


@kernel
def find_peaks(analysis: GuitarChroma) -> None:
    analysis.peak_count = 0
    if analysis.window_seconds == 0:
        return
    powers, highest = analysis.frame, 0.0  # the frame is done with
    first, last = int(_LOWEST_HZ / analysis.bin_hz), int(_HIGHEST_HZ / analysis.bin_hz)
    for index in range(first - 1, last + 1):
        powers[index] = analysis.spectrum[index].real ** 2 + analysis.spectrum[index].imag ** 2
        highest = max(highest, powers[index])
    if highest < _SILENT_AMPLITUDE**2:
        return
    for index in range(first, last):
        is_peak = (
            powers[index] > max(powers[index - 1], _FAINT_SHARE**2 * highest) and powers[index] >= powers[index + 1]
        )
        if is_peak and analysis.peak_count < _MOST_PEAKS:
            below, top, above = math.sqrt(powers[index - 1]), math.sqrt(powers[index]), math.sqrt(powers[index + 1])
            analysis.peak_hz[analysis.peak_count] = analysis.bin_hz * (
                index + (above - below) / (2 * (2 * top - below - above) + 1e-30)
            )
            analysis.peak_amplitudes[analysis.peak_count] = top
            analysis.peak_count += 1


@kernel
def fold_peaks(analysis: GuitarChroma, a4_hz: float, seconds: float, chroma: Chroma) -> bool:
    """Whether the peaks are a guitar's. If so, `chroma` has them."""
    if analysis.peak_count == 0 or _is_hum(analysis, seconds):
        return False
    if not _follow_tuning(analysis, a4_hz, seconds):
        return False
    notes, tuning = analysis.notes, math.atan2(analysis.tuning_sine, analysis.tuning_cosine) / (2 * math.pi)
    for note in range(len(notes)):
        notes[note] = analysis.between[note] = 0.0
    for peak in range(analysis.peak_count):
        pitch, strength = analysis.peak_notes[peak] - tuning, analysis.peak_amplitudes[peak] ** _COMPRESSION
        note, below = round(pitch), int(pitch)
        if _LOWEST_NOTE <= note <= _HIGHEST_NOTE:
            astray = (2 * (pitch - note)) ** 2
            notes[note] = max(notes[note], (1 - astray) * strength)
            analysis.between[below] = max(analysis.between[below], astray * strength)
    _cancel_overdrive(notes, analysis.between)
    _cancel_harmonics(notes)
    _add_to_ringing(analysis, seconds)
    _fold_ringing(analysis.ringing, chroma)
    return True


@inlined
def _cancel_overdrive(notes: Doubles, between: Doubles) -> None:
    """An overdriven power chord has every harmonic of the octave under its root, a third, seventh and ninth too.

    The 11th and 13th give it away, since they fall between the semitones.
    """
    for root in range(_LOWEST_NOTE, _HIGHEST_NOTE - 32):
        drive = _OVERDRIVE_SHARE * min(between[root + 29], between[root + 32], notes[root + 7], notes[root + 12])
        notes[root + 16] -= drive
        notes[root + 22] -= drive
        notes[root + 26] -= drive


@inlined
def _cancel_harmonics(notes: Doubles) -> None:
    for note in range(_LOWEST_NOTE, _HIGHEST_NOTE + 1):
        lower = _THIRD_SHARE * notes[note - 19] + _FIFTH_SHARE * notes[note - 28]
        notes[note] = max(0.0, notes[note] - lower - _SEVENTH_SHARE * (notes[note - 31] + notes[note - 34]))
    for note in range(_LOWEST_NOTE, _HIGHEST_NOTE + 1):
        notes[note] *= min(1.0, (_HIGHEST_NOTE + 1 - note) / (_HIGHEST_NOTE + 1 - _FULL_WEIGHT_NOTE))


@inlined
def _add_to_ringing(analysis: GuitarChroma, seconds: float) -> None:
    """Picked notes add up to a chord. The more of a sound is new, the more of the old notes it sweeps away."""
    notes, ringing, new, whole = analysis.notes, analysis.ringing, 0.0, 1e-30
    for note in range(_LOWEST_NOTE, _HIGHEST_NOTE + 1):
        new, whole = new + max(0.0, notes[note] - ringing[note]) ** 2, whole + notes[note] ** 2
    kept = max(0.0, 1 - seconds / _RINGING_SECONDS - _SWEEPING * new / whole)
    for note in range(_LOWEST_NOTE, _HIGHEST_NOTE + 1):
        ringing[note] = max(notes[note], kept * ringing[note], _NEGLIGIBLE)


@inlined
def _fold_ringing(ringing: Doubles, chroma: Chroma) -> None:
    store(chroma.strengths, 0, splat(0.0))
    strongest = whole = energy = 0.0
    for note in range(_HIGHEST_NOTE, _LOWEST_NOTE - 1, -1):
        chroma.strengths[note % 12] += ringing[note] ** 2
        strongest, whole, energy = max(strongest, ringing[note]), whole + ringing[note], energy + ringing[note] ** 2
        if ringing[note] > _BASS_SHARE * strongest:
            chroma.bass = note % 12
    # A tone counts for being there, and little more for being doubled.
    powers = load(chroma.strengths, 0)
    powers = powers / splat(largest(powers))
    store(chroma.strengths, 0, powers / (powers + splat(_PRESENT_SHARE**2)) + splat(_LINEAR_SHARE) * root(powers))
    chroma.fullness = min(1.0, whole**2 / energy / _FULL_CHORD_NOTES) ** 2


@inlined
def _is_hum(analysis: GuitarChroma, seconds: float) -> bool:
    """The mains' harmonics make a fine major chord. So does a sharp guitar's G, but that dies away."""
    on_50_hz = on_60_hz = whole = 0.0
    for peak in range(analysis.peak_count):
        hertz, energy = analysis.peak_hz[peak], analysis.peak_amplitudes[peak] ** 2
        energy *= hertz > _KICK_HZ
        tolerance_hz = _HUM_TOLERANCE * hertz + _PEAK_TOLERANCE_BINS / analysis.window_seconds
        on_50_hz += energy * (abs((hertz + 25) % 50 - 25) < tolerance_hz)
        on_60_hz += energy * (abs((hertz + 30) % 60 - 30) < tolerance_hz)
        whole += energy
    is_on_mains = max(on_50_hz, on_60_hz) > _HUM_SHARE * whole
    analysis.hum_energy = max(whole, analysis.hum_energy * (1 - seconds / _HUM_SECONDS)) if is_on_mains else 0.0
    return is_on_mains and whole > _DYING_SHARE * analysis.hum_energy


@inlined
def _follow_tuning(analysis: GuitarChroma, a4_hz: float, seconds: float) -> bool:
    """Whether the peaks lie on the semitones of any one tuning."""
    cosine = sine = whole = 0.0
    for peak in range(analysis.peak_count):
        note = analysis.peak_notes[peak] = 69 + 12 * math.log2(analysis.peak_hz[peak] / a4_hz)
        resolved = min(1.0, analysis.peak_hz[peak] * analysis.window_seconds / _RESOLVED_CYCLES)
        analysis.peak_amplitudes[peak] *= resolved**2
        weight = analysis.peak_amplitudes[peak] * resolved
        cosine, sine = cosine + weight * math.cos(2 * math.pi * note), sine + weight * math.sin(2 * math.pi * note)
        whole += weight
    if cosine**2 + sine**2 <= (_LEAST_IN_TUNE * whole) ** 2:
        return False
    analysis.tuning_cosine += (cosine / whole - analysis.tuning_cosine) * seconds / _TUNING_SECONDS
    analysis.tuning_sine += (sine / whole - analysis.tuning_sine) * seconds / _TUNING_SECONDS
    return True
