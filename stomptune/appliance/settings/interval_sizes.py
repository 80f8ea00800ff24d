"""How many semitones a harmony voice lies from each note that might be sung. Notes are pitch classes, C being 0."""

from collections.abc import Collection

from stomptune.appliance.settings.groups.scale import NOTE_SETTINGS
from stomptune.appliance.settings.notes import NOTE_NAMES, scale_pitch_classes
from stomptune.appliance.settings.values import Settings

_STEPS_IN_OCTAVE = 7
_MINOR_THIRD, _MAJOR_THIRD, _TRITONE, _LEADING_NOTE = 3, 4, 6, 11
# The sizes in semitones that each number of steps can have, the commoner first.
_QUALITIES = ((0,), (2, 1), (3, 4), (5, _TRITONE), (7, _TRITONE), (9, 8), (10, 11), (12,))


def stepping_scale(settings: Settings) -> list[int]:
    """The seven notes that steps are counted along, from the key note upwards."""
    key, scale = settings.text("key"), settings.text("scale")
    key_note = NOTE_NAMES.index(key)
    tuned, left, removed = (
        frozenset(note for note, name in enumerate(NOTE_SETTINGS) if settings[name] == role)
        for role in ("tune", "leave", "remove")
    )
    if scale == "custom":
        notes = tuned or frozenset(range(12)) - removed
        candidates = [notes, notes | left, notes - left]
    else:
        notes = scale_pitch_classes(key, scale)
        candidates = [(notes | tuned) - removed, notes]
    is_minor = (key_note + _MINOR_THIRD) % 12 in notes and (key_note + _MAJOR_THIRD) % 12 not in notes
    candidates.append(scale_pitch_classes(key, "minor" if is_minor else "major"))
    seven = next(each for each in candidates if len(each) == _STEPS_IN_OCTAVE)
    return sorted(seven, key=lambda note: (note - key_note) % 12)


def semitones_by_steps(scale: list[int], note: int, steps: int) -> int:
    direction = 1 if steps > 0 else -1
    if abs(steps) in (0, _STEPS_IN_OCTAVE):
        return 12 * steps // _STEPS_IN_OCTAVE
    if note in scale:
        landing = scale[(scale.index(note) + steps) % _STEPS_IN_OCTAVE]
        return direction * (direction * (landing - note) % 12)
    return _from_outside(scale, note, [direction * size for size in _QUALITIES[abs(steps)]])


def _from_outside(scale: list[int], note: int, sizes: list[int]) -> int:
    """Of the interval's two sizes, the one that leads back into the scale."""
    in_scale = [size for size in sizes if (note + size) % 12 in scale]
    in_tonic_triad = [size for size in sizes if (note + size) % 12 in scale[0:5:2]]
    if abs(sizes[1]) != _TRITONE:
        return (in_tonic_triad or in_scale or sizes)[0]
    # A tritone sounds meant only as part of a dominant seventh: F♯ with C in C major, G♯ with D in A minor.
    perfect, tritone = sizes
    is_leading_note = (note - scale[0]) % 12 == _LEADING_NOTE
    return tritone if in_scale == [tritone] and (in_tonic_triad or is_leading_note) else perfect


def semitones_to_chord_tone(chord: Collection[int], note: int, count: int) -> int:
    """The `count`th tone of the chord above the note, or below if negative; or the last within an octave."""
    direction = 1 if count > 0 else -1
    tones = [direction * size for size in range(1, 13) if (note + direction * size) % 12 in chord]
    return tones[: abs(count)][-1]
