"""Gibson's piecewise-linear Hanning window, with so many pieces that its corners add no treble.

The corners are computed, not looked up, because NEON cannot fetch a vector from scattered places in a table.
"""

import numpy as np

from stomptune.dsp.jit.compiled import inlined
from stomptune.dsp.jit.lanes import Lanes, larger, magnitude, rounded_down, splat

_PIECES = 128  # on each side
_HALF_WAY = _PIECES / 2
# An odd polynomial that is within two millionths of every corner, and meets the two ends.
_FITTED_PIECES = _HALF_WAY * np.cos(np.pi / 9 * np.arange(4))
_LINEAR, _CUBIC, _QUINTIC, _SEPTIC = np.linalg.solve(
    _FITTED_PIECES[:, None] ** np.arange(1, 8, 2), 0.5 * np.sin(np.pi * _FITTED_PIECES / _PIECES)
).tolist()


@inlined
def hanning_at(distances: Lanes) -> Lanes:
    """1 at a distance of 0, and 0 from 1 on, either way."""
    position = larger(splat(_HALF_WAY) - magnitude(distances) * splat(float(_PIECES)), splat(-_HALF_WAY))
    piece = rounded_down(position)
    below = _corner(piece)
    return below + (position - piece) * (_corner(piece + splat(1.0)) - below)


@inlined
def _corner(piece: Lanes) -> Lanes:
    """Pieces are counted from half way up the window."""
    square = piece * piece
    series = splat(_LINEAR) + square * (splat(_CUBIC) + square * (splat(_QUINTIC) + square * splat(_SEPTIC)))
    return splat(0.5) + piece * series
