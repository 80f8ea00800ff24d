"""The DTU paper's three classes of frame: silent, unvoiced and voiced."""

from stomptune.dsp.blocks.history import HIGHEST_HZ, History, ring_end
from stomptune.dsp.jit.compiled import kernel

SILENT = 0
UNVOICED = 1
VOICED = 2

_PAPER_RATE_HZ = 44100
_FRAME_SECONDS = 1024 / _PAPER_RATE_HZ
_QUIETEST_AVERAGE = 8e-5  # about −80 dBFS
_MOST_CROSSINGS_SHARE = 0.45
_HIGHEST_NOTE_CROSSINGS_HZ = 2.1 * HIGHEST_HZ  # at a low rate this is more than the paper's share


@kernel
def classify_frame(history: History) -> int:
    """The class of the newest 23 ms."""
    stride = max(1, round(history.rate_hz / _PAPER_RATE_HZ))
    count = int(_FRAME_SECONDS * history.rate_hz / stride)
    start = ring_end(history) - count * stride
    sound, fine = history.sound[start - stride :], history.fine[start - stride :]
    level, crossings, swings = 0.0, 0, 0
    for index in range(count):
        level += abs(fine[index * stride])  # band-limited, so that DC is silent
        crossings += (sound[index * stride] < 0) != (sound[(index + 1) * stride] < 0)
        swings += (fine[index * stride] < 0) != (fine[(index + 1) * stride] < 0)
    if level < _QUIETEST_AVERAGE * count:
        return SILENT
    if swings < 2:  # a thump's tail, which resembles itself at any short lag
        return UNVOICED
    is_noise = crossings > max(_MOST_CROSSINGS_SHARE * count, _HIGHEST_NOTE_CROSSINGS_HZ * _FRAME_SECONDS)
    return UNVOICED if is_noise else VOICED
