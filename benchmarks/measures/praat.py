"""Pitch and clicks, heard by means that share nothing with the engine."""

import numpy as np
from numpy.typing import NDArray

from stomptune.drivers.audio.sound_card import Block
from testkit.rigs import RigError

try:
    import parselmouth
    from scipy import ndimage, signal
except ImportError as error:
    raise RigError(f"{error.name} is missing; run: scripts/set-up bench") from None

STEP_SECONDS = 0.005
_LISTENING_RATE_HZ = 16000  # plenty for pitch, and much quicker
_LOWEST_HZ, _HIGHEST_HZ = 70, 1100
_CLICK_BAND_HZ = 6000
_QUIETEST_CLICK = 1e-3  # -60 dBFS
_MASKING_SECONDS = 0.025
_ONE_CLICK_SECONDS = 0.01


def resampled(sound: Block, rate_hz: int, new_rate_hz: int) -> NDArray[np.float64]:
    return signal.resample_poly(sound.astype(float), new_rate_hz, rate_hz)


def notes_of(frequency_hz: NDArray[np.float64]) -> NDArray[np.float64]:
    """MIDI notes, with NaN for 0 Hz."""
    return 69 + 12 * np.log2(np.where(frequency_hz > 0, frequency_hz, np.nan) / 440)


def heard_notes(sound: Block, rate_hz: int, shift_semitones: int = 0) -> NDArray[np.float64]:
    """A MIDI note or NaN for each step from 0 s. Praat searches a singer's range, moved by the shift."""
    return heard_notes_and_clarity(sound, rate_hz, shift_semitones)[0]


def heard_notes_and_clarity(sound: Block, rate_hz: int, shift_semitones: int = 0) -> NDArray[np.float64]:
    """Two rows: the notes, and the ratio of harmonics to noise in dB, from -30 to 40."""
    ratio = 2 ** (shift_semitones / 12)
    slower = resampled(sound, rate_hz, _LISTENING_RATE_HZ)
    pitch = parselmouth.Sound(slower, _LISTENING_RATE_HZ).to_pitch_cc(
        time_step=STEP_SECONDS, pitch_floor=ratio * _LOWEST_HZ, pitch_ceiling=ratio * _HIGHEST_HZ, very_accurate=True
    )
    found = pitch.selected_array
    hertz, periodic_share = steps = np.zeros((2, round(len(sound) / rate_hz / STEP_SECONDS)))
    first = round(pitch.x1 / STEP_SECONDS)
    steps[:, first : first + len(found)] = found["frequency"], found["strength"]
    periodic_share = np.clip(periodic_share, 0.001, 0.9999)
    return np.array([notes_of(hertz), 10 * np.log10(periodic_share / (1 - periodic_share))])


def click_seconds(sung: Block, played: Block, rate_hz: int) -> NDArray[np.float64]:
    """When the treble bursts to over twice the most that was sung within 25 ms, and over -60 dBFS."""
    treble = signal.butter(4, _CLICK_BAND_HZ, "highpass", fs=rate_hz, output="sos")
    sung_treble, played_treble = np.abs(signal.sosfiltfilt(treble, [sung, played]))
    nearby = ndimage.maximum_filter1d(sung_treble, round(2 * _MASKING_SECONDS * rate_hz))
    seconds = np.flatnonzero((played_treble > 2 * nearby) & (played_treble > _QUIETEST_CLICK)) / rate_hz
    return seconds[np.diff(seconds, prepend=-np.inf) > _ONE_CLICK_SECONDS]
