"""The grains' window against numpy's straight lines between the corners of a Hanning window."""

import numba
import numpy as np

from stomptune.dsp.blocks.hanning import hanning_at
from stomptune.dsp.jit.lanes import LANES, load, store


@numba.njit
def _fill(distances, window):
    for first in range(0, len(distances), LANES):
        store(window, first, hanning_at(load(distances, first)))


def test_the_window_is_straight_between_hanning_corners_and_shut_outside():
    distances = np.linspace(-2, 2, 1024 * LANES, endpoint=False, dtype=np.float32)
    window = np.empty_like(distances)
    _fill(distances, window)
    lines = np.interp(distances, np.linspace(-1, 1, 257), np.hanning(257))
    assert np.abs(window - lines).max() < 2e-6  # a smooth window would be 4e-5 away
    assert np.abs(window[np.abs(distances) >= 1]).max() < 1e-7
