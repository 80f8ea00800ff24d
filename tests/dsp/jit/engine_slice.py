"""Compiles a slice of the engine as the numba release in argv[1] would, and saves its results in argv[2].

The slice has every kind of thing that the whole has: nested kernels, lanes, records, constant arrays, the maths
library and rocket-fft. It compiles in a few seconds.
"""

import sys

import numba
import numpy as np

numba.__version__ = sys.argv[1]

from stomptune.dsp.blocks.history import History, set_up_history  # noqa: E402
from stomptune.dsp.detect.mismatch import lagged_sums, mismatch, recent_energy  # noqa: E402
from stomptune.dsp.detect.spectral import frame as frames  # noqa: E402
from stomptune.dsp.jit.compiled import allocate, entry_point  # noqa: E402
from stomptune.dsp.jit.lanes import LANES, store  # noqa: E402
from testkit.command_line import tone  # noqa: E402


@entry_point
def listen(frame, history, mismatches):
    frames.cut_frame(frame, history)
    frames.transform_frame(frame)
    frames.take_levels(frame)
    e_minus_2h, earlier_e = lagged_sums(history.fine, 4096, 256, 192)
    store(mismatches, 0, mismatch(e_minus_2h, earlier_e, recent_energy(history.fine, 4096, 256)))
    return frames.centred_hz(frame, 215.0)


def main():
    frame, history, mismatches = allocate(frames.Frame)[0], allocate(History)[0], np.zeros(LANES, np.float32)
    set_up_history(history, 44100)
    frames.set_up_frame(frame, history)
    history.fine[:] = tone(220, seconds=2)[: len(history.fine)]
    pitch_hz = listen(frame, history, mismatches)
    libraries = {type(compiled.library).__name__ for compiled in frames.take_levels.overloads.values()}
    np.savez(sys.argv[2], pitch_hz=pitch_hz, levels=frame.levels, mismatches=mismatches, libraries=list(libraries))


main()
