"""Measures the pedal's output for the frozen phrase, using none of the pedal's code."""

import itertools

import numpy as np

from tests.released.singer import BREATH_SECONDS, HELD_SECONDS, PASSAGES_SECONDS, RATE_HZ

_FRAME_SAMPLES, _HOP_SAMPLES = 512, 220
_SHORTEST_LAG, _LONGEST_LAG = 120, 260  # 368 to 170 Hz, which holds every lead here but not its lower octave
_BAND_EDGES_HZ = (80, 330, 580, 820, 1020, 1300, 2200, 3200, 5000)
_TOP_HZ, _EMPTY_TOP_DB = 19000, -140
_SPECTRUM_SAMPLES = 1 << 18
_EMPTY_BAND_DB = -55  # a band between partials holds only noise, which no release promises


def cents(hertz):
    """100 times the MIDI note."""
    return 6900 + 1200 * np.log2(hertz / 440)


def held_pitch_cents(sound):
    return np.mean(_contour_cents(sound, HELD_SECONDS))


def pitch_features(sound):
    contours = [_contour_cents(sound, span) for span in PASSAGES_SECONDS.values()]
    return {
        "pitch_cents": [np.mean(contour) for contour in contours],
        "swing_cents": [np.std(contour) for contour in contours],
    }


def tone_features(sound):
    held = _between(sound, HELD_SECONDS)
    power, hertz = _spectrum(held) ** 2, np.fft.rfftfreq(_SPECTRUM_SAMPLES, 1 / RATE_HZ)
    shares = [
        power[(low <= hertz) & (hertz < high)].sum() / power.sum() for low, high in itertools.pairwise(_BAND_EDGES_HZ)
    ]
    return {
        "level_db": [_level_db(_between(sound, span)) for span in PASSAGES_SECONDS.values()],
        "bands_db": [max(_EMPTY_BAND_DB, _level_db(held) + 10 * np.log10(share)) for share in shares],
        "top_db": [max(_EMPTY_TOP_DB, _level_db(held) + 10 * np.log10(power[hertz > _TOP_HZ].sum() / power.sum()))],
    }


def breath_features(sound, sung):
    breath, start = _between(sung, BREATH_SECONDS), round(BREATH_SECONDS[0] * RATE_HZ)
    likeness = np.correlate(sound[start : start + len(breath) + RATE_HZ // 16], breath)
    return {
        "delay_ms": [1000 * np.argmax(likeness) / RATE_HZ],
        "breath_db": [_level_db(_between(sound, BREATH_SECONDS))],
    }


def chord_features(left, right, notes):
    """The partial within 50 cents of each note, while the first note is held."""
    spectra = [_spectrum(_between(channel, HELD_SECONDS)) for channel in (left, right)]
    bins_cents = cents(np.maximum(1, np.fft.rfftfreq(_SPECTRUM_SAMPLES, 1 / RATE_HZ)))
    peaks = [np.argmax(sum(spectra) * (abs(bins_cents - 100 * note) < 50)) for note in notes]
    left_db, right_db = (20 * np.log10(spectrum[peaks]) for spectrum in spectra)
    return {"partials_cents": bins_cents[peaks], "partials_db": (left_db + right_db) / 2, "pan_db": right_db - left_db}


def track_features(seconds, hertz):
    def during(span):
        return hertz[(span[0] <= seconds) & (seconds < span[1])]

    passages = [during(span) for span in PASSAGES_SECONDS.values()]
    contours = [cents(passage[passage > 0]) for passage in passages]
    return {
        "sung_cents": [np.mean(contour) for contour in contours],
        "sung_swing_cents": [np.std(contour) for contour in contours],
        "pitched_percent": [100 * np.mean(passage > 0) for passage in (*passages, during(BREATH_SECONDS))],
    }


def _between(sound, span_seconds):
    return sound[round(span_seconds[0] * RATE_HZ) : round(span_seconds[1] * RATE_HZ)]


def _level_db(sound):
    return 10 * np.log10(np.mean(sound**2))


def _spectrum(sound):
    window = np.hanning(len(sound))
    return np.abs(np.fft.rfft(sound * window, _SPECTRUM_SAMPLES)) * 2 / window.sum()


def _contour_cents(sound, span_seconds):
    first, end = (round(seconds * RATE_HZ) for seconds in span_seconds)
    return [_pitch_cents(sound, start) for start in range(first, end, _HOP_SAMPLES)]


def _pitch_cents(sound, start):
    frames = np.lib.stride_tricks.sliding_window_view(sound[start:], _FRAME_SAMPLES)
    mismatch = ((frames[_SHORTEST_LAG:_LONGEST_LAG] - frames[0]) ** 2).sum(axis=1)
    best = 1 + np.argmin(mismatch[1:-1])
    before, lowest, after = mismatch[best - 1 : best + 2]
    return cents(RATE_HZ / (_SHORTEST_LAG + best + (before - after) / (2 * (before - 2 * lowest + after))))
