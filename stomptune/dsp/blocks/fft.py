"""Real Fourier transforms by rocket-fft, into arrays that the caller owns."""

from typing import Any

import numpy as np
import rocket_fft
from numpy.typing import NDArray

from stomptune.dsp.jit.compiled import Complexes, Floats, kernel

_AXES: NDArray[np.int64] = np.zeros(1, np.int64)
_r2c: Any = rocket_fft.r2c  # its stubs describe no call from Python
_c2r: Any = rocket_fft.c2r


@kernel
def to_spectrum(frame: Floats, spectrum: Complexes) -> None:
    """`spectrum` has `len(frame) // 2 + 1` bins. Unscaled."""
    _r2c(frame, spectrum, _AXES, True, 1.0, 1)


@kernel
def to_frame(spectrum: Complexes, frame: Floats) -> None:
    """The inverse of `to_spectrum`."""
    _c2r(spectrum, frame, _AXES, False, 1 / len(frame), 1)
