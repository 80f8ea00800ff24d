"""The key and the chord that the engine has found, in the settings' terms."""

from dataclasses import dataclass

from stomptune.appliance.settings.notes import NOTE_NAMES, spelt_notes
from stomptune.dsp.chords import CHORD_KINDS, NO_CHORD, ChordKind
from stomptune.dsp.patch import FOLLOW_GUITAR, Meters, Patch


def wants_guitar(patch: Patch) -> bool:
    return bool(patch.follows & FOLLOW_GUITAR or patch.passes_guitar)


@dataclass(frozen=True)
class Followed:
    key: str = ""  # a value of the `key` setting; empty until one is found
    scale: str = ""  # major or minor
    is_sure: bool = False  # no other key fits nearly as well
    chord_root: int = 0  # semitones above C
    chord: ChordKind | None = None

    @classmethod
    def of(cls, meters: Meters) -> "Followed":
        return cls(
            NOTE_NAMES[meters.key_note % 12] if meters.key_count else "",
            ("minor" if meters.key_is_minor else "major") if meters.key_count else "",
            meters.key_count == 1,
            meters.chord_root % 12,
            CHORD_KINDS[meters.chord_kind] if NO_CHORD < meters.chord_kind < len(CHORD_KINDS) else None,
        )

    @property
    def key_name(self) -> str:
        """Spelt for the scale: Db major, but C# minor."""
        return self._name(NOTE_NAMES.index(self.key)) if self.key else ""

    @property
    def chord_in_harte(self) -> str:
        return f"{self._name(self.chord_root)}:{self.chord.harte}" if self.chord else "N"

    @property
    def chord_symbol(self) -> str:
        return self._name(self.chord_root) + self.chord.symbol if self.chord else ""

    def _name(self, pitch_class: int) -> str:
        return spelt_notes(self.key, self.scale)[pitch_class] if self.key else NOTE_NAMES[pitch_class]
