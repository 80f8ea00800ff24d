"""Vowels of a known pitch, a way to play them through the engine, and a way to listen to the result."""

import numpy as np

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.patching import build_patch
from stomptune.appliance.settings.values import Settings

RATE = 44100
FORMANTS_HZ = {"a": (740, 1120, 2500), "e": (520, 1800, 2500), "i": (280, 2250, 3000), "u": (310, 850, 2250)}


def hertz(note):
    return 440 * 2 ** ((np.asarray(note, float) - 69) / 12)


def times(seconds, rate=RATE):
    return np.arange(round(seconds * rate)) / rate


def held(note, seconds, rate=RATE):
    return np.full(round(seconds * rate), float(note))


def rms(sound):
    return np.sqrt(np.mean(np.square(sound, dtype=float)))


def decibels(ratio):
    return 20 * np.log10(ratio + 1e-30)


def vowel_response(frequency_hz, vowel):
    response = 1 / (1 + 1j * frequency_hz / 160)
    for centre_hz, width_hz in zip(FORMANTS_HZ[vowel], (80, 110, 170), strict=True):
        response = response / (1 - (frequency_hz / centre_hz) ** 2 + 1j * frequency_hz * width_hz / centre_hz**2)
    return response


def sing(notes, vowel="a", level_db=-20, rate=RATE, gains=None):
    """One MIDI note a sample. `gains` replaces the vowel by the amplitude of each harmonic."""
    frequency_hz = hertz(notes)
    turn = np.exp(2j * np.pi * np.cumsum(frequency_hz) / rate)
    pitch_hz = frequency_hz[0] if np.ptp(notes) == 0 else frequency_hz
    count = len(gains) if gains else int(min(5000, 0.4 * rate) / frequency_hz.max())
    sound, partial = np.zeros(len(notes)), np.ones(len(notes), complex)
    for harmonic in range(1, count + 1):
        partial *= turn
        sound += (partial * (gains[harmonic - 1] if gains else vowel_response(harmonic * pitch_hz, vowel))).real
    edge = np.arange(len(sound)) / (0.005 * rate)
    sound *= np.minimum(1, np.minimum(edge, edge[::-1]))
    return (sound * 10 ** (level_db / 20) / rms(sound)).astype(np.float32)


def noise(seconds, level_db, seed=0, rate=RATE):
    return (np.random.default_rng(seed).standard_normal(round(seconds * rate)) * 10 ** (level_db / 20)).astype("f")


def with_rest(sound):
    """Room for the delayed voices to end in."""
    return np.concatenate([sound, np.zeros(RATE // 10, np.float32)])


def patch_of(keyboard=None, **settings):
    """Hard tuning unless told otherwise."""
    texts = {name: str(value) for name, value in ({"retune_ms": 0} | settings).items()}
    return build_patch(Settings().changed(texts), keyboard)


def engine_with(rate=RATE, **settings):
    engine = load_engine(rate)
    engine.set_patch(patch_of(**settings))
    return engine


def through(engine, sound):
    out = np.array(sound, np.float32)
    engine.process(out, out)
    return out


def corrected(sound, rate=RATE, **settings):
    return through(engine_with(rate, **settings), sound)


def traced(sound, rate=RATE, **settings):
    engine, rows = engine_with(rate, **settings), []
    for start in range(0, len(sound), rate):
        through(engine, sound[start : start + rate])
        rows.append(engine.take_trace())
    return np.concatenate([*rows, engine.take_trace(final=True)])


def between(values, start_seconds, end_seconds, rate=RATE):
    return values[round(start_seconds * rate) : round(end_seconds * rate)]


def rows_between(rows, start_seconds, end_seconds):
    return rows[(rows["seconds"] >= start_seconds) & (rows["seconds"] < end_seconds)]


def cents_from(sound, note, rate=RATE):
    """Cents from `note`, sample by sample, by the phase of its strongest low harmonic. Shorter by three cycles."""
    period = rate / hertz(note)
    cycle = np.ones(round(period))
    window = np.convolve(np.convolve(cycle, cycle), cycle)
    turn = np.exp(-2j * np.pi * np.arange(len(sound)) / period)
    harmonics = [k for k in (1, 2, 3) if k < period / 2]
    lines = {k: np.convolve(sound * turn**k, window, "valid") for k in harmonics}
    harmonic = max(lines, key=lambda k: np.abs(lines[k]).mean())
    line = lines[harmonic]
    return 1200 * np.log2(np.abs(1 + np.angle(line[1:] * line[:-1].conj()) * period / (2 * np.pi * harmonic)))


def error_cents(sound, note, rate=RATE):
    """The median distance from `note`, which must be the pitch and not a faint leak from another."""
    period = rate / hertz(note)
    lag = round(period * max(1, round(rate / 400 / period)))
    assert np.corrcoef(sound[lag:], sound[:-lag])[0, 1] > 0.3, "the sound is not near that note"
    return np.median(np.abs(cents_from(sound, note, rate)))


def purity_db(sound, note, rate=RATE):
    """The energy on the harmonics of `note` against all the rest."""
    power = np.abs(np.fft.rfft(sound * np.kaiser(len(sound), 16))) ** 2
    harmonic = np.fft.rfftfreq(len(sound), 1 / rate) / hertz(note)
    on_line = np.abs(harmonic - harmonic.round()) * hertz(note) < 6 * rate / len(sound)
    return 10 * np.log10(power[on_line].sum() / power[~on_line].sum())


def clicks(before, after, rate=RATE):
    """How many 25 ms stretches hold treble that is audible and twice as high as any nearby in the input."""
    taps = np.arange(-40, 41)
    highpass = ((taps == 0) - 2 * 6000 / rate * np.sinc(2 * 6000 / rate * taps)) * np.kaiser(len(taps), 8)
    size = rate // 40
    # The cut ends of an excerpt are left out: they are steps, but not the engine's.
    peaks = [
        np.pad(np.abs(np.convolve(sound, highpass, "valid")), 40)[: len(sound) // size * size]
        .reshape(-1, size)
        .max(axis=1)
        for sound in (before, after)
    ]
    nearby = np.lib.stride_tricks.sliding_window_view(np.pad(peaks[0], 1), 3).max(axis=1)
    return int(np.sum(peaks[1] > np.maximum(2 * nearby, 1e-3)))
