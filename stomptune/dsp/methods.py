"""Every detector and shifter, named once. Importing this module loads neither numpy nor numba.

A method's place in its table is its number in a `Patch`, its stop on the knob and its band of the CC, which people
program their rigs with: add only at the end. The first is the default, and the lightest.
"""

from typing import NamedTuple


class Method(NamedTuple):
    name: str
    help: str  # follows the name in a sentence
    is_heavy: bool = False  # costs more than four harmony voices


class Methods:
    def __init__(self, kind: str, *methods: Method) -> None:
        self.kind, self.methods = kind, methods
        self.names = tuple(method.name for method in methods)
        self.default = self.names[0]

    def number(self, name: str) -> int:
        return self.names.index(name)

    def is_heavy(self, name: str) -> bool:
        return self.methods[self.number(name)].is_heavy

    def check(self, number: int) -> None:
        if not 0 <= number < len(self.names):
            raise ValueError(f"there is no {self.kind} number {number}; they run from 0 to {len(self.names) - 1}")


DETECTORS = Methods(
    "detector",
    Method("autocorr", "is Hildebrand's method"),
    Method("wavelet", "is Larson's: it measures between the peaks of ever smoother copies of the wave"),
    Method("gibson", "adds Gibson's checks for octave errors to `autocorr`"),
    Method("hps", "multiplies the spectrum's harmonics together, and follows more slowly", is_heavy=True),
    Method("cepstrum", "finds the harmonics' spacing, as slowly", is_heavy=True),
    Method("cbhps", "combines `hps` and `cepstrum`", is_heavy=True),
)
SHIFTERS = Methods(
    "shifter",
    Method(
        "cycle",
        "resamples, adding or dropping whole cycles, "
        "and changes to `psola` while a held key is about three semitones or more from the singer",
    ),
    Method("psola", "replays grains as the harmony voices do, which keeps the vowel over a wide shift"),
    Method(
        "vocoder", "stretches the sound in time and resamples it, with no splice but about 35 ms late", is_heavy=True
    ),
    Method("bernsee", "moves the partials in the spectrum, with no splice and as late", is_heavy=True),
)

# Compiled code can read only plain numbers.
DETECTOR_AUTOCORR = DETECTORS.number("autocorr")
DETECTOR_WAVELET = DETECTORS.number("wavelet")
DETECTOR_GIBSON = DETECTORS.number("gibson")
DETECTOR_HPS = DETECTORS.number("hps")
DETECTOR_CEPSTRUM = DETECTORS.number("cepstrum")
DETECTOR_CBHPS = DETECTORS.number("cbhps")
SHIFTER_CYCLE = SHIFTERS.number("cycle")
SHIFTER_PSOLA = SHIFTERS.number("psola")
SHIFTER_VOCODER = SHIFTERS.number("vocoder")
SHIFTER_BERNSEE = SHIFTERS.number("bernsee")
SHIFTER_COUNT = len(SHIFTERS.names)
