"""Plays the frozen phrase through the command line: once for each released preset, detector and shifter."""

import contextlib
import io
import struct
from typing import NamedTuple

import numpy as np
import soundfile

from stomptune.cli.main import main
from tests.released.listening import breath_features, chord_features, pitch_features, tone_features, track_features
from tests.released.singer import RATE_HZ, sing


class Take(NamedTuple):
    preset: str
    assignments: tuple[str, ...] = ()
    keys: tuple[int, ...] = ()  # held throughout
    chord: tuple[int, ...] = ()  # the voices' notes while the first note is sung
    is_tracked: bool = False


_A_MINOR = ("key=A", "scale=minor")
TAKES = {
    **{f"preset {name}": Take(name) for name in ("hard", "natural", "pop", "subtle", "vibrato")},
    "preset keys": Take("keys", keys=(70,)),
    "preset keys, none held": Take("keys"),
    "preset synth": Take("synth", keys=(64,)),
    "preset third above": Take("third above", _A_MINOR, chord=(60,)),
    "preset trio": Take("trio", _A_MINOR, chord=(52, 60)),
    "preset octave double": Take("octave double", chord=(45,)),
    "preset keyboard choir": Take("keyboard choir", keys=(50, 53, 60, 64), chord=(50, 53, 60, 64)),
    **{
        f"detector {name}": Take("hard", (f"detector={name}",), is_tracked=True)
        for name in ("autocorr", "wavelet", "gibson", "hps", "cepstrum", "cbhps")
    },
    # The key is near enough to the first note that `cycle` does not hand over to `psola`.
    **{f"shifter {name}": Take("synth", (f"shifter={name}",), keys=(59,)) for name in ("cycle", "psola")},
    # These two sound alike, but on the way down `bernsee` leaves the top of the spectrum empty.
    **{f"shifter {name}": Take("synth", (f"shifter={name}",), keys=(53,)) for name in ("vocoder", "bernsee")},
}


class Studio:
    def __init__(self, folder):
        self._sung = sing()
        self._input, self._output, self._midi = (folder / name for name in ("sung.wav", "played.wav", "keys.mid"))
        soundfile.write(self._input, self._sung, RATE_HZ, "FLOAT")

    def measure(self, take):
        """Each feature is a list of numbers, in the unit that ends its name."""
        settings = [f"--preset={take.preset}", *(f"--set={assignment}" for assignment in take.assignments)]
        self._midi.write_bytes(_midi_file_holding(take.keys))
        features = {}
        if take.chord:
            # Lead and voices are heard apart. Together, their shared partials add or cancel by chance of phase.
            features |= chord_features(*self._render([*settings, "--set=lead_db=off"]), take.chord)
            settings += [f"--set=voice{number}_db=off" for number in range(1, 5)]
        lead, _ = self._render(settings)
        features |= tone_features(lead) | breath_features(lead, self._sung) | pitch_features(lead)
        if take.is_tracked:
            features |= track_features(*np.loadtxt(self.track(settings)[1:], delimiter=",", unpack=True))
        return {name: [round(float(number), 1) + 0.0 for number in numbers] for name, numbers in features.items()}

    def track(self, settings=()):
        with contextlib.redirect_stdout(io.StringIO()) as csv:
            assert main(["track", str(self._input), *settings]) == 0
        return csv.getvalue().splitlines()

    def _render(self, settings):
        assert main(["render", str(self._input), str(self._output), "--stereo", f"--midi={self._midi}", *settings]) == 0
        return soundfile.read(self._output)[0].T


def _midi_file_holding(keys):
    end_after_a_minute = bytes.fromhex("da00 ff2f00")
    events = b"".join(bytes((0, 0x90, key, 100)) for key in keys) + end_after_a_minute
    return struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 96, b"MTrk", len(events)) + events
