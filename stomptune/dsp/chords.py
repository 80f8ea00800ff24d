"""Every kind of chord that the engine knows, named once. Importing this module loads neither numpy nor numba."""

from typing import NamedTuple


class ChordKind(NamedTuple):
    harte: str  # follows the root and a colon, in Harte's notation
    symbol: str  # follows the root on a chord chart
    semitones: tuple[int, ...]  # above the root


# A kind's place here is its number in `Meters`.
CHORD_KINDS = (
    ChordKind("", "", ()),
    ChordKind("maj", "", (0, 4, 7)),
    ChordKind("min", "m", (0, 3, 7)),
    ChordKind("7", "7", (0, 4, 7, 10)),
    ChordKind("maj7", "maj7", (0, 4, 7, 11)),
    ChordKind("min7", "m7", (0, 3, 7, 10)),
    ChordKind("sus4", "sus", (0, 5, 7)),
    ChordKind("dim", "dim", (0, 3, 6)),
    ChordKind("5", "5", (0, 7)),
)
NO_CHORD = 0
POWER_CHORD = len(CHORD_KINDS) - 1
