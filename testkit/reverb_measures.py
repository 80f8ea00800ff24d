"""The wet sound of the reverb, and the figures of room acoustics. A response has a row for each channel."""

import numpy as np

from testkit.vowels import RATE, between, engine_with, through

_GAUSSIAN_SHARE_BEYOND_RMS = 0.3173


class Reverberant:
    """The engine with its reverb on, beside a twin that gives the dry sound to take away."""

    def __init__(self, rate, settings):
        self._engine, self._dry = (engine_with(rate, correction="off", **each) for each in (settings, {}))
        self.set_patch, self.process = self._engine.set_patch, self._engine.process

    def dry(self, sound):
        return through(self._dry, sound)


def reverb_engine(rate=RATE, **settings):
    return Reverberant(rate, {"reverb_db": 0} | settings)


def wet_of(engine, sound):
    sound = np.ascontiguousarray(sound, np.float32)
    out = np.zeros((2, len(sound)), np.float32)
    engine.process(sound, out[0], out[1])
    return out - engine.dry(sound) if isinstance(engine, Reverberant) else out


def impulse(seconds, rate=RATE):
    sound = np.zeros(round(seconds * rate), np.float32)
    sound[0] = 0.5
    return sound


def impulse_response(seconds, rate=RATE, **settings):
    return wet_of(reverb_engine(rate, **settings), impulse(seconds, rate)).astype(float)


def octave(response, centre_hz, rate=RATE):
    """As a Butterworth band-pass of the sixth order, but with no delay."""
    size = response.shape[-1] + rate // 10
    ratio = np.fft.rfftfreq(size, 1 / rate) / centre_hz + 1e-9
    gains = (1 + 8 * (ratio - 1 / ratio) ** 6) ** -0.5
    return np.fft.irfft(np.fft.rfft(response, size) * gains, size)[..., : response.shape[-1]]


def decay_seconds(response, centre_hz=1000, rate=RATE):
    """T30: a line through Schroeder's backward integral, from −5 to −35 dB."""
    remaining = np.cumsum(np.sum(octave(response, centre_hz, rate) ** 2, axis=0)[::-1])[::-1]
    level_db = 10 * np.log10(remaining / remaining[0] + 1e-30)
    fitted = np.flatnonzero((level_db < -5) & (level_db > -35))
    return -60 / np.polyfit(fitted / rate, level_db[fitted], 1)[0]


def echo_density(response, at_seconds, rate=RATE):
    """Abel and Huang's: the share of 20 ms of samples that lie beyond their RMS, against that of Gaussian noise."""
    stretch = between(response.T, at_seconds - 0.01, at_seconds + 0.01, rate)
    return np.mean(stretch**2 > np.mean(stretch**2, axis=0)) / _GAUSSIAN_SHARE_BEYOND_RMS


def correlation(response, rate=RATE):
    """The greatest between left and right, at any lag within 1 ms."""
    size, reach = response.shape[1] + rate // 100, rate // 1000
    left, right = np.fft.rfft(response, size)
    lags = np.roll(np.fft.irfft(left * right.conj(), size), reach)[: 2 * reach + 1]
    return np.abs(lags).max() / np.sqrt(np.prod(np.sum(response**2, axis=1)))


def levelled_tail(response, seconds, rate=RATE):
    """From about 15 to 55 dB down a decay of that length, with the decay taken out."""
    tail = between(response.T, 0.05 + 0.2 * seconds, 0.05 + 0.9 * seconds, rate).T
    return tail * 1000 ** (np.arange(tail.shape[1]) / (seconds * rate))


def colouration_db(tail, rate=RATE):
    """The deviation of the spectrum from its trend, from 200 Hz to 4 kHz. Noise has 5.6 dB, and ringing modes more."""
    hertz = np.fft.rfftfreq(tail.shape[1], 1 / rate)
    heard = (hertz > 200) & (hertz < 4000)
    level_db = 20 * np.log10(np.abs(np.fft.rfft(tail * np.hanning(tail.shape[1]))))[:, heard].T
    trend = np.vander(hertz[heard] / 1000, 4)
    return np.std(level_db - trend @ np.linalg.lstsq(trend, level_db, rcond=None)[0])


def flutter(tail, rate=RATE):
    """The greatest likeness of the tail to itself, 2 to 200 ms later. A lone repeating echo has 1."""
    likeness = np.fft.irfft(np.sum(np.abs(np.fft.rfft(tail, 2 * tail.shape[1])) ** 2, axis=0))
    return np.abs(between(likeness[: tail.shape[1]], 0.002, 0.2, rate)).max() / likeness[0]


def pitch_spread_cents(wet, tone_hz, rate=RATE):
    """The RMS distance of the spectrum from the steady tone that was sent, within a semitone of it."""
    power = np.sum(np.abs(np.fft.rfft(wet * np.hanning(wet.shape[1]))) ** 2, axis=0)
    cents = 1200 * np.log2(np.fft.rfftfreq(wet.shape[1], 1 / rate) / tone_hz + 1e-9)
    near = np.abs(cents) < 100
    return np.sqrt(np.average(cents[near] ** 2, weights=power[near]))
