"""Note names, scales and voice types."""

import functools
import re
from collections.abc import Sequence

# From C upwards, spelt as the commoner key signature has them.
NOTE_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")

# Semitones above the key note. The order is the order of the knob.
SCALES: dict[str, tuple[int, ...]] = {
    "chromatic": tuple(range(12)),
    "major": (0, 2, 4, 5, 7, 9, 11),
    "minor": (0, 2, 3, 5, 7, 8, 10),
    "harmonic_minor": (0, 2, 3, 5, 7, 8, 11),
    "melodic_minor": (0, 2, 3, 5, 7, 9, 11),
    "dorian": (0, 2, 3, 5, 7, 9, 10),
    "phrygian": (0, 1, 3, 5, 7, 8, 10),
    "lydian": (0, 2, 4, 6, 7, 9, 11),
    "mixolydian": (0, 2, 4, 5, 7, 9, 10),
    "locrian": (0, 1, 3, 5, 6, 8, 10),
    "major_pentatonic": (0, 2, 4, 7, 9),
    "minor_pentatonic": (0, 3, 5, 7, 10),
    "blues": (0, 3, 5, 6, 7, 10),
}

# Lowest and highest pitch. Each is wider than the textbook compass, to leave room for scoops and falsetto.
VOICE_RANGES_HZ: dict[str, tuple[float, float]] = {
    "full": (50, 2756),
    "bass": (55, 530),
    "baritone": (70, 700),
    "tenor": (90, 900),
    "alto": (120, 1100),
    "mezzo": (145, 1400),
    "soprano": (180, 2100),
}

_FIFTHS = tuple(letter + sign for sign in ("b", "", "#") for letter in "FCGDAEB")
_WHITE_KEYS_RESPELT = ("Fb", "Cb", "E#", "B#")
# How a scale's signature differs from that of the major scale on the same note.
_SHARPS_OVER_MAJOR = {"lydian": 1, "mixolydian": -1, "dorian": -2, "phrygian": -4, "locrian": -5} | dict.fromkeys(
    ("minor", "harmonic_minor", "melodic_minor", "minor_pentatonic", "blues"), -3
)
_NOTE = re.compile(r"([a-g])[\s_-]*(?:(#|♯|sharp)|(b|♭|flat)|♮|natural)?")


def parse_pitch_class(text: str) -> int | None:
    """Semitones above C of a name such as `Bb`, `a#`, `B♭` or `F sharp`; None if it is not a note."""
    match = _NOTE.fullmatch(text.strip().casefold())
    if match is None:
        return None
    letter, sharp, flat = match.groups()
    return (NOTE_NAMES.index(letter.upper()) + bool(sharp) - bool(flat)) % 12


def scale_pitch_classes(key: str, scale: str) -> frozenset[int]:
    """The notes of a scale in a key, as semitones above C. Both names are canonical."""
    key_note = NOTE_NAMES.index(key)
    return frozenset((key_note + semitones) % 12 for semitones in SCALES[scale])


@functools.cache
def spelt_notes(key: str, scale: str) -> tuple[str, ...]:
    """The twelve names from C upwards, as a score in this key has them. The key takes its simpler signature."""
    usual = _FIFTHS.index(key) - _FIFTHS.index("C")
    mode = _SHARPS_OVER_MAJOR.get(scale, 0)
    sharps = min((usual + mode, usual + mode - 12, usual + mode + 12), key=abs)
    # Twelve neighbours on the line of fifths. A minor key reaches one further, for its leading note.
    flattest = _FIFTHS.index("C") + sharps - (3 if mode <= _SHARPS_OVER_MAJOR["minor"] else 4)
    in_scale = scale_pitch_classes(key, scale) if scale in SCALES and scale != "chromatic" else ()
    names = list(NOTE_NAMES)
    for name in _FIFTHS[max(0, flattest) : flattest + 12]:
        pitch_class = _pitch_class_of(name)
        if name not in _WHITE_KEYS_RESPELT or pitch_class in in_scale:
            names[pitch_class] = name
    return tuple(names)


def name_with_octave(note: int, names: Sequence[str] = NOTE_NAMES) -> str:
    """The octave goes with the letter: Cb4 is the key below C4."""
    name = names[note % 12]
    return f"{name}{(note + name.endswith('b') - name.endswith('#')) // 12 - 1}"


def _pitch_class_of(name: str) -> int:
    return 7 * (_FIFTHS.index(name) - _FIFTHS.index("C")) % 12
