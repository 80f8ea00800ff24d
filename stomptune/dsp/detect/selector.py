"""The choice of detector. Only the chosen one runs.

Each is a state class with `start_NAME(state, history)` and `detect_NAME(state, history, patch, pitch)`.
It reads `History`, which is always up to date, so one that has just been chosen need not wait for sound.
Until its first estimate it leaves `Pitch` as the last one had it.
"""

from stomptune.dsp.blocks.history import History
from stomptune.dsp.detect.autocorr.detector import Autocorr, detect_autocorr, start_autocorr
from stomptune.dsp.detect.octave_checks import Checker, check_estimate, start_checker
from stomptune.dsp.detect.pitch import Expectation, Pitch
from stomptune.dsp.detect.spectral.detector import Spectral, detect_spectral, set_up_spectral, start_spectral
from stomptune.dsp.detect.wavelet.detector import Wavelet, detect_wavelet, set_up_wavelet, start_wavelet
from stomptune.dsp.detect.whistle import is_whistle
from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.methods import DETECTOR_AUTOCORR, DETECTOR_CBHPS, DETECTOR_GIBSON, DETECTOR_HPS, DETECTOR_WAVELET
from stomptune.dsp.patch import Patch

_WHISTLE_HOPS = 8


class Detectors:
    chosen: int
    is_whistle: bool
    estimate: Pitch
    checker: Checker
    autocorr: Autocorr
    wavelet: Wavelet
    spectral: Spectral


def set_up_detectors(detectors: Detectors, history: History) -> None:
    set_up_wavelet(detectors.wavelet, history)
    set_up_spectral(detectors.spectral, history)


@inlined
def find_pitch(detectors: Detectors, history: History, patch: Patch, expectation: Expectation, pitch: Pitch) -> None:
    """Bring `pitch` up to date with the newest hop."""
    if patch.detector != detectors.chosen:
        _start(detectors, history, patch)
    if _uses_autocorr(patch.detector):
        is_checked = patch.detector == DETECTOR_GIBSON
        detect_autocorr(detectors.autocorr, history, patch, expectation, detectors.estimate if is_checked else pitch)
        if is_checked:
            check_estimate(detectors.checker, history, patch, detectors.estimate, pitch)
    elif patch.detector == DETECTOR_WAVELET:
        detect_wavelet(detectors.wavelet, history, patch, pitch)
    elif _is_spectral(patch.detector):
        detect_spectral(detectors.spectral, history, patch, pitch)
    is_due = (
        detectors.is_whistle or not pitch.continues or history.count & (_WHISTLE_HOPS * history.hop_samples - 1) == 0
    )
    if pitch.period_samples > 0 and is_due:
        detectors.is_whistle = is_whistle(history)
        if detectors.is_whistle:
            pitch.period_samples, pitch.continues = 0.0, False


@inlined
def _uses_autocorr(detector: int) -> bool:
    return bool(detector == DETECTOR_AUTOCORR or detector == DETECTOR_GIBSON)  # noqa: SIM109


@inlined
def _is_spectral(detector: int) -> bool:
    return bool(DETECTOR_HPS <= detector <= DETECTOR_CBHPS)


@kernel
def _start(detectors: Detectors, history: History, patch: Patch) -> None:
    if _uses_autocorr(patch.detector):
        start_checker(detectors.checker)
        if not _uses_autocorr(detectors.chosen):
            start_autocorr(detectors.autocorr, history)
    elif patch.detector == DETECTOR_WAVELET:
        start_wavelet(detectors.wavelet, history)
    elif _is_spectral(patch.detector):
        start_spectral(detectors.spectral, history)
    detectors.chosen = patch.detector
