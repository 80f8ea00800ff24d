"""Whether the sound is a hiss. A voiced one, such as "z", has a pitch but should get no harmony either."""

from stomptune.dsp.blocks.history import History, ring_end
from stomptune.dsp.detect.mismatch import recent_energy
from stomptune.dsp.jit.compiled import kernel
from stomptune.dsp.jit.lanes import LANES, load, splat, total

_HISS_HZ = 7000.0
_SMOOTHING_SECONDS = 0.003
_HISS_RATIO = 7.0  # white noise has 16; a sine at the top of the range has 3
_FLOOR_ENERGY = 1e-12


class Sibilance:
    treble_energy: float
    voice_energy: float


@kernel
def is_sibilant(sibilance: Sibilance, history: History) -> bool:
    """Take in the newest hop."""
    end, lag = ring_end(history), max(1, round(history.rate_hz / (2 * _HISS_HZ)))
    squares = splat(0.0)
    for index in range(end - history.hop_samples, end, LANES):
        treble = load(history.sound, index) - load(history.sound, index - lag)
        squares = squares + treble * treble
    step = history.hop_samples / (history.rate_hz * _SMOOTHING_SECONDS)
    voice_energy = recent_energy(history.fine, end, history.hop_samples)
    sibilance.treble_energy += step * (total(squares) + _FLOOR_ENERGY - sibilance.treble_energy)
    sibilance.voice_energy += step * (voice_energy + _FLOOR_ENERGY - sibilance.voice_energy)
    return sibilance.treble_energy > _HISS_RATIO * sibilance.voice_energy
