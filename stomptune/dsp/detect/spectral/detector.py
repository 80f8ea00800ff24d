"""The DTU paper's detectors, `hps`, `cepstrum` and `cbhps`: the work on one frame, a step each hop."""

from stomptune.dsp.blocks.history import History
from stomptune.dsp.detect.pitch import Pitch
from stomptune.dsp.detect.spectral.cepstrum import (
    Cepstrum,
    bias_product,
    cepstral_peak_hz,
    raised_hz,
    sharpened_hz,
    take_cepstrum,
)
from stomptune.dsp.detect.spectral.frame import Frame, centred_hz, cut_frame, set_up_frame, take_levels, transform_frame
from stomptune.dsp.detect.spectral.frame_classes import VOICED, classify_frame
from stomptune.dsp.detect.spectral.hps import Product, highest_peak_hz, lowered_hz, take_product
from stomptune.dsp.detect.spectral.refiner import Refiner, refine, report, take_estimate
from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.methods import DETECTOR_CEPSTRUM, DETECTOR_HPS
from stomptune.dsp.patch import Patch

_CUT, _TRANSFORM, _LEVELS, _CEPSTRUM, _CHOOSE, _REFINE = range(6)
_FRAME_HOPS = 6


class Spectral:
    step: int
    method: int  # the DETECTOR_* that this frame was begun for
    is_voiced: bool
    has_estimate: bool
    estimate_hz: float  # the method's own choice for the last frame; 0 for none
    refiner: Refiner
    frame: Frame
    product: Product
    cepstrum: Cepstrum


def set_up_spectral(spectral: Spectral, history: History) -> None:
    set_up_frame(spectral.frame, history)


@kernel
def start_spectral(spectral: Spectral, history: History) -> None:
    spectral.step, spectral.has_estimate, spectral.refiner.is_following = _CUT, False, False


@kernel
def detect_spectral(spectral: Spectral, history: History, patch: Patch, pitch: Pitch) -> None:
    """Bring `pitch` up to date with the newest hop."""
    refine(spectral.refiner, history, patch)
    if spectral.step == _CUT:
        spectral.method, spectral.estimate_hz = patch.detector, 0.0
        spectral.is_voiced = classify_frame(history) == VOICED
    if spectral.step == _REFINE:
        frame_seconds = _FRAME_HOPS * history.hop_samples / history.rate_hz
        take_estimate(spectral.refiner, history, patch, spectral.estimate_hz, frame_seconds)
        spectral.has_estimate = True
    elif spectral.is_voiced:
        _analyse(spectral, history)
    spectral.step = (spectral.step + 1) % _FRAME_HOPS
    if spectral.has_estimate:
        report(spectral.refiner, history, pitch)


@inlined
def _analyse(spectral: Spectral, history: History) -> None:
    if spectral.step == _CUT:
        cut_frame(spectral.frame, history)
    elif spectral.step == _TRANSFORM:
        transform_frame(spectral.frame)
    elif spectral.step == _LEVELS:
        take_levels(spectral.frame)
    elif spectral.step == _CHOOSE:
        spectral.estimate_hz = _choose_hz(spectral)
    elif spectral.method != DETECTOR_HPS:
        take_cepstrum(spectral.cepstrum, spectral.frame)


@kernel
def _choose_hz(spectral: Spectral) -> float:
    frame, product, cepstrum = spectral.frame, spectral.product, spectral.cepstrum
    if spectral.method == DETECTOR_CEPSTRUM:
        peak_hz = cepstral_peak_hz(cepstrum, frame)
        return centred_hz(frame, raised_hz(cepstrum, frame, peak_hz)) if peak_hz > 0 else 0.0
    take_product(product, frame)
    if spectral.method == DETECTOR_HPS:
        return lowered_hz(frame, highest_peak_hz(product, frame))
    bias_product(product, cepstrum, frame)
    peak_hz = sharpened_hz(cepstrum, frame, highest_peak_hz(product, frame))
    return centred_hz(frame, lowered_hz(frame, raised_hz(cepstrum, frame, peak_hz)))
