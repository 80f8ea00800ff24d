"""The Scale and Notes pages."""

from stomptune.appliance.settings.kinds import Choice, Note
from stomptune.appliance.settings.notes import NOTE_NAMES, SCALES
from stomptune.appliance.settings.setting import Recall, Setting

# The setting for each pitch class, from C upwards.
NOTE_SETTINGS = tuple(f"note_{note}" for note in ("c", "cs", "d", "ds", "e", "f", "fs", "g", "gs", "a", "as", "b"))

_NOTE_ROLE = Choice(
    ("scale", "tune", "leave", "remove"), {"leave_alone": "leave", "bypass": "leave", "on": "tune", "off": "remove"}
)
_SCALE = Choice(
    (*SCALES, "custom"),
    {
        "maj": "major",
        "ionian": "major",
        "min": "minor",
        "natural_minor": "minor",
        "aeolian": "minor",
        "pentatonic": "major_pentatonic",
        "pentatonic_major": "major_pentatonic",
        "pentatonic_minor": "minor_pentatonic",
        "minor_harmonic": "harmonic_minor",
        "minor_melodic": "melodic_minor",
        "minor_blues": "blues",
    },
)

ROWS = (
    Setting(
        "key",
        Note(),
        default="C",
        group="Scale",
        label="Key",
        help="The first note of the scale.",
        recall=Recall.IF_SAVED,
        cc=102,
    ),
    Setting(
        "scale",
        _SCALE,
        default="chromatic",
        group="Scale",
        label="Scale",
        help="The notes that the voice is pulled to.",
        recall=Recall.IF_SAVED,
        cc=103,
    ),
    *(
        Setting(
            name,
            _NOTE_ROLE,
            default="scale",
            group="Notes",
            label=note,
            help="What happens to this note, in every octave and whatever the key. `scale`: as the scale has it. "
            "`tune`: a target. `leave`: singing near it is not corrected. `remove`: never a target.",
            recall=Recall.IF_SAVED,
            cc=cc,
        )
        for name, note, cc in zip(NOTE_SETTINGS, NOTE_NAMES, range(52, 64), strict=True)
    ),
)
