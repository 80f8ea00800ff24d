"""Gibson's piecewise-linear Hanning window, with so many pieces that its corners add no treble."""

from typing import Annotated

import numpy as np

from stomptune.dsp.compiled import Floats, inlined

_PIECES = 128  # on each side


class Hanning:
    corners: Annotated[Floats, _PIECES + 1]  # from the centre outwards
    slopes: Annotated[Floats, _PIECES + 1]


def set_up_hanning(hanning: Hanning) -> None:
    hanning.corners[:] = 0.5 + 0.5 * np.cos(np.linspace(0, np.pi, _PIECES + 1))
    hanning.slopes[:-1] = np.diff(hanning.corners)


@inlined
def hanning_at(hanning: Hanning, distance: float) -> float:
    """1 at a distance of 0, and 0 from 1 on, either way."""
    position = min(abs(distance), 1.0) * _PIECES
    piece = int(position)
    return float(hanning.corners[piece] + (position - piece) * hanning.slopes[piece])
