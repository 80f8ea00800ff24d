"""The interface of this detector; it reports no pitch yet."""

from stomptune.dsp.compiled import kernel
from stomptune.dsp.history import History
from stomptune.dsp.patch import Patch
from stomptune.dsp.pitch import Pitch


class Spectral:
    hops: int


def set_up_spectral(spectral: Spectral, history: History) -> None:
    spectral.hops = 0


@kernel
def start_spectral(spectral: Spectral, history: History) -> None:
    spectral.hops = 0


@kernel
def detect_spectral(spectral: Spectral, history: History, patch: Patch, pitch: Pitch) -> None:
    pitch.period_samples = 0.0
