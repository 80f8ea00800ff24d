"""The interface of this detector; it reports no pitch yet."""

from stomptune.dsp.compiled import kernel
from stomptune.dsp.history import History
from stomptune.dsp.patch import Patch
from stomptune.dsp.pitch import Pitch


class Wavelet:
    hops: int


def set_up_wavelet(wavelet: Wavelet, history: History) -> None:
    wavelet.hops = 0


@kernel
def start_wavelet(wavelet: Wavelet, history: History) -> None:
    wavelet.hops = 0


@kernel
def detect_wavelet(wavelet: Wavelet, history: History, patch: Patch, pitch: Pitch) -> None:
    pitch.period_samples = 0.0
