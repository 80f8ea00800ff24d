"""Recordings made as hard as an untrained singer on a poor microphone."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, sosfilt

from benchmarks.measures.material import RATE_HZ
from testkit.stage import convolved

Sound = NDArray[np.float64]


def _band_pass(sound: Sound, low_hz: float, high_hz: float, order: int = 2) -> Sound:
    return np.asarray(sosfilt(butter(order, [low_hz, high_hz], "band", fs=RATE_HZ, output="sos"), sound))


def _noise(like: Sound, low_hz: float, high_hz: float) -> Sound:
    noise = _band_pass(np.random.default_rng(round(low_hz)).standard_normal(len(like)), low_hz, high_hz)
    return noise / noise.std()


def _envelope(sound: Sound) -> Sound:
    return np.sqrt(uniform_filter1d(sound**2, RATE_HZ // 50).clip(0))


def _breathy(sound: Sound, _: Sound) -> Sound:
    """Breath 13 dB under the loudest note, which falls only half as fast as the voice."""
    return sound + 0.22 * _noise(sound, 400, 5000) * np.sqrt(_envelope(sound) * _envelope(sound).max())


def _rough(sound: Sound, _: Sound) -> Sound:
    """Jitter, shimmer of 30%, and some breath."""
    frames = np.arange(len(sound))
    shaken = np.interp(frames + 3 * _noise(sound, 20, 90), frames, sound) * (1 + 0.3 * _noise(sound, 30, 150))
    return shaken + 0.15 * _noise(sound, 300, 4000) * _envelope(sound)


def _band_limited(sound: Sound, _: Sound) -> Sound:
    thin = _band_pass(sound, 300, 3400, order=3)
    return thin + 0.05 * thin.std() * _noise(sound, 200, 4000)


def _noisy(sound: Sound, _: Sound) -> Sound:
    return sound + 0.22 * sound.std() * _noise(sound, 80, 3000)


def _in_a_room(sound: Sound, response: Sound) -> Sound:
    echo = convolved(sound, np.where(np.arange(len(response)) < RATE_HZ // 200, 0, response))
    return sound + 0.35 * sound.std() * echo / echo.std()


# Each takes a recording and a room's impulse response.
ALTERATIONS: dict[str, Callable[[Sound, Sound], Sound]] = {
    "as recorded": lambda sound, _: sound,
    "breathy": _breathy,
    "rough": _rough,
    "band-limited": _band_limited,
    "noisy": _noisy,
    "in a room": _in_a_room,
}
