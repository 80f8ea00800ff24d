"""The choice of detector. Only the chosen one runs."""

from stomptune.dsp.compiled import inlined, kernel
from stomptune.dsp.detector import Detector, detect
from stomptune.dsp.gibson import Checker, check_estimate
from stomptune.dsp.history import History
from stomptune.dsp.patch import DETECTOR_GIBSON, Patch
from stomptune.dsp.pitch import Pitch


class Detectors:
    estimate: Pitch
    checker: Checker
    autocorr: Detector


@kernel
def find_pitch(detectors: Detectors, history: History, patch: Patch, pitch: Pitch) -> None:
    """Bring `pitch` up to date with the newest hop."""
    detect(detectors.autocorr, history, patch, detectors.estimate)
    if patch.detector == DETECTOR_GIBSON:
        check_estimate(detectors.checker, history, patch, detectors.estimate, pitch)
    else:
        _copy(detectors.estimate, pitch)


@inlined
def _copy(source: Pitch, copy: Pitch) -> None:
    copy.period_samples, copy.mismatch, copy.rms = source.period_samples, source.mismatch, source.rms
    copy.age_samples, copy.continues = source.age_samples, source.continues
