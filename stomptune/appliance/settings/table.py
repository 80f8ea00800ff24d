"""Every setting, declared once. The command line, the menu, stored files and the reference page come from here."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto

from stomptune.appliance.settings.intervals import IntervalChoice
from stomptune.appliance.settings.kinds import Choice, Kind, Note, Number, NumberOrWord, Value, stops
from stomptune.appliance.settings.notes import NOTE_NAMES, SCALES, VOICE_RANGES_HZ, parse_pitch_class
from stomptune.dsp.patch import LONGEST_LATENESS_SECONDS, VOICE_COUNT
from stomptune.support.errors import UserError
from stomptune.support.spelling import as_name, did_you_mean, quoted

LONGEST_LABEL = 10  # a 128-pixel line holds 21 characters, and the value needs the rest

# The controllers to which MIDI gives no meaning, then the fine halves of those below 32. Volume, pan, bank select,
# pedals, effect sends and the sound controllers are all outside it: keyboards send those unasked.
USABLE_CCS = frozenset(
    (3, 9, 14, 15, *range(20, 32), 85, 86, 87, 89, 90, *range(102, 120), 35, 41, 46, 47, *range(52, 64))
)


class Recall(Enum):
    """What choosing a preset does to a setting."""

    ALWAYS = auto()  # takes the preset's value, or the default if the preset has none
    IF_SAVED = auto()  # belongs to the song, the singer or the rig, so it stays unless the preset has it
    NEVER = auto()


@dataclass(frozen=True)
class Setting:
    name: str
    kind: Kind
    default: Value
    group: str  # the menu page
    label: str
    help: str
    recall: Recall = Recall.ALWAYS
    cc: int | None = None  # one of USABLE_CCS. People program their rigs with it, so it never changes
    # For a choice that may grow: equal shares of the CC's travel, with None as room for a new name.
    cc_bands: tuple[str | None, ...] = ()

    def from_cc(self, position: int) -> Value | None:
        """The value for a position of 0 to 127, or None if that position is kept spare."""
        if self.cc_bands:
            return self.cc_bands[position * len(self.cc_bands) // 128]
        return self.kind.from_controller(position)

    def parse(self, text: str) -> Value:
        value = self.kind.parse(text)
        if value is None:
            fault = f"cannot be {quoted(text)}" if text.strip() else "has no value"
            raise UserError(f"{self.name} {fault}.{self.kind.hint(text)} Use {self.kind.describe()}.")
        return value


# The setting for each pitch class, from C upwards.
NOTE_SETTINGS = tuple(f"note_{note}" for note in ("c", "cs", "d", "ds", "e", "f", "fs", "g", "gs", "a", "as", "b"))
# The setting for each harmony voice's interval. Its other settings start with the same name.
VOICE_SETTINGS = tuple(f"voice{number}" for number in range(1, VOICE_COUNT + 1))

_SWITCH = Choice(("off", "on"), {"no": "off", "false": "off", "0": "off", "yes": "on", "true": "on", "1": "on"})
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
_MIDI_CHANNEL = Choice(
    ("omni", *(str(channel) for channel in range(1, 17))),
    {"all": "omni", "any": "omni"} | {f"0{channel}": str(channel) for channel in range(1, 10)},
    summary="omni or 1 to 16",
)
_LEVEL = NumberOrWord(Number(stops(-60, (-30, 5), (-20, 2), (6, 1)), "dB"), "off", r"muted?|false|-(inf|∞)\s*(db)?")


def _voice_settings(index: int) -> tuple[Setting, ...]:
    name, group = VOICE_SETTINGS[index], f"Voice {index + 1}"
    return (
        Setting(
            name,
            IntervalChoice(),
            default="off",
            group=group,
            label="Interval",
            help="The voice's note, counted from the note that the singer is aiming at.",
            cc=(85, 86, 87, 89)[index],
        ),
        Setting(
            f"{name}_db",
            _LEVEL,
            default=0.0,
            group=group,
            label="Level",
            help="0 is the singer's own loudness.",
            cc=20 + index,
        ),
        Setting(
            f"{name}_pan",
            Number(stops(-100, (100, 5)), "%"),
            default=0.0,
            group=group,
            label="Pan",
            help="From left (-100) to right (100), where the output is stereo.",
            cc=24 + index,
        ),
        Setting(
            f"{name}_detune_cents",
            Number(stops(-50, (50, 1)), "cents"),
            default=0.0,
            group=group,
            label="Detune",
            help="A few cents make the voice sound like another singer.",
            cc=28 + index,
        ),
        Setting(
            f"{name}_delay_ms",
            Number(stops(0, (1000 * LONGEST_LATENESS_SECONDS, 1)), "ms"),
            default=0.0,
            group=group,
            label="Delay",
            help="How far the voice sings behind the lead.",
            cc=(3, 9, 14, 15)[index],
        ),
    )


_TABLE = (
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
    Setting(
        "correction",
        _SWITCH,
        default="on",
        group="Tuning",
        label="Correction",
        help="`off` passes the voice through, with no correction and no added vibrato.",
        recall=Recall.NEVER,
        cc=104,
    ),
    Setting(
        "retune_ms",
        Number(stops(0, (20, 1), (50, 2), (100, 5), (300, 10), (1000, 50)), "ms"),
        default=20.0,
        group="Tuning",
        label="Retune",
        help="The time to move 63% of the way to the target. 0 is hard tuning; longer times keep scoops and vibrato.",
        cc=105,
    ),
    Setting(
        "amount",
        Number(stops(0, (100, 1)), "%"),
        default=100.0,
        group="Tuning",
        label="Amount",
        help="How much of the pitch error is taken away. 0 passes the voice through.",
        cc=106,
    ),
    Setting(
        "a4_hz",
        Number(stops(390, (490, 1)), "Hz"),
        default=440.0,
        group="Tuning",
        label="A4",
        help="The pitch that the band tunes to.",
        recall=Recall.IF_SAVED,
        cc=107,
    ),
    Setting(
        "targeting",
        Choice(("instant", "centre"), {"center": "centre"}),
        default="instant",
        group="Natural",
        label="Targeting",
        help="`instant` aims at the note nearest the pitch of the moment. `centre` aims at the note nearest the "
        "middle of a vibrato, so a wide one does not trill.",
        cc=35,
        cc_bands=("instant", "centre"),
    ),
    Setting(
        "vibrato_keep",
        NumberOrWord(Number(stops(0, (200, 5)), "%"), "auto", "automatic"),
        default="auto",
        group="Natural",
        label="Vibrato",
        help="How much of the singer's own vibrato comes out, while its centre is corrected. "
        "`auto` leaves that to `retune_ms`.",
        cc=41,
    ),
    Setting(
        "humanize",
        Number(stops(0, (100, 5)), "%"),
        default=0.0,
        group="Natural",
        label="Humanize",
        help="Short notes are pulled in at `retune_ms`, and held notes more gently: 100 adds 400 ms.",
        cc=46,
    ),
    Setting(
        "capture_cents",
        NumberOrWord(Number(stops(10, (200, 5)), "cents"), "off", "none|no|false"),
        default="off",
        group="Natural",
        label="Capture",
        help="Singing further than this from its target passes through. `off` corrects at any distance, "
        "as held keys always do.",
        cc=47,
    ),
    Setting(
        "vibrato_cents",
        Number(stops(0, (100, 1), (200, 5)), "cents"),
        default=0.0,
        group="Vibrato",
        label="Depth",
        help="The depth of added vibrato, each way from the note. 0 is off.",
        cc=108,
    ),
    Setting(
        "vibrato_hz",
        Number(stops(0.1, (10, 0.1), (15, 0.5)), "Hz"),
        default=5.5,
        group="Vibrato",
        label="Rate",
        help="The rate of added vibrato.",
        cc=109,
    ),
    Setting(
        "vibrato_delay_ms",
        Number(stops(0, (500, 10), (3000, 50)), "ms"),
        default=250.0,
        group="Vibrato",
        label="Delay",
        help="How long a note is held before added vibrato starts.",
        cc=110,
    ),
    Setting(
        "harmony",
        _SWITCH,
        default="on",
        group="Harmony",
        label="Harmony",
        help="`off` silences the voices and puts the lead back at its own level.",
        recall=Recall.NEVER,
        cc=115,
    ),
    Setting(
        "lead_db",
        _LEVEL,
        default=0.0,
        group="Harmony",
        label="Lead",
        help="The level of the singer's own line while `harmony` is on. `off` leaves only the voices.",
        cc=118,
    ),
    *(setting for index in range(VOICE_COUNT) for setting in _voice_settings(index)),
    Setting(
        "midi_mode",
        Choice(("target", "keys_only", "harmony", "off")),
        default="target",
        group="MIDI",
        label="Mode",
        help="`target`: held keys are the targets, and the scale is when none is held. "
        "`keys_only`: no key, no correction. `harmony`: keys play the voices, and the scale is the target. "
        "`off`: keys and wheels are ignored.",
        cc=111,
        cc_bands=("target", "keys_only", "harmony", "off"),
    ),
    Setting(
        "midi_channel",
        _MIDI_CHANNEL,
        default="omni",
        group="MIDI",
        label="Channel",
        help="The channel whose keys, controllers and program changes count. `omni` is all of them.",
        recall=Recall.IF_SAVED,
    ),
    Setting(
        "midi_octave",
        Choice(("nearest", "played")),
        default="nearest",
        group="MIDI",
        label="Octave",
        help="`nearest`: a key stands for its note in the octave nearest the singer. `played`: for that very pitch, "
        "up to two octaves from the singer; a key further off is brought within that by octaves.",
        cc=112,
    ),
    Setting(
        "midi_control",
        _SWITCH,
        default="on",
        group="MIDI",
        label="Control",
        help="`off` ignores Program Change and the CC map, for a keyboard that sends them for another instrument.",
        recall=Recall.NEVER,
    ),
    Setting(
        "range",
        Choice(tuple(VOICE_RANGES_HZ), {"mezzo_soprano": "mezzo", "contralto": "alto"}),
        default="full",
        group="Engine",
        label="Voice",
        help="Where to look for the pitch. A voice type rules out pitches that the singer cannot reach.",
        recall=Recall.IF_SAVED,
        cc=113,
    ),
    Setting(
        "tracking",
        Number(stops(0.01, (0.4, 0.01))),
        default=0.35,
        group="Engine",
        label="Tracking",
        help="How much one cycle may differ from the next and still count as a pitch (the Hildebrand patent's eps). "
        "Raise it for a breathy or rough voice; lower it if noise gets tuned.",
        recall=Recall.IF_SAVED,
        cc=114,
    ),
    Setting(
        "detector",
        Choice(("autocorr", "wavelet", "gibson", "hps", "cepstrum", "cbhps")),
        default="autocorr",
        group="Engine",
        label="Detector",
        help="How the pitch is found. `autocorr` is Hildebrand's method. "
        "`gibson` adds Gibson's checks of each estimate against the last, and for octave errors. "
        "`wavelet` is Larson's: it measures between the peaks of ever smoother copies of the wave. "
        "`hps` multiplies the spectrum's harmonics together, `cepstrum` finds their spacing, "
        "and `cbhps` combines the two. Those three need a longer stretch of sound, so they follow more slowly.",
        cc=116,
        cc_bands=("autocorr", "wavelet", "gibson", "hps", "cepstrum", "cbhps", None, None),
    ),
    Setting(
        "shifter",
        Choice(("cycle", "psola", "vocoder", "bernsee")),
        default="cycle",
        group="Engine",
        label="Shifter",
        help="How the pitch is moved. `cycle` resamples, adding or dropping whole cycles. "
        "`psola` replays grains as the harmony voices do, which keeps the vowel over a wide shift. "
        "`cycle` changes to `psola` by itself while a held key is about three semitones or more from the singer. "
        "`vocoder` stretches the sound in time and resamples it, and `bernsee` moves its partials in the spectrum. "
        "Those two never splice, but delay the lead by about 35 ms.",
        cc=117,
        cc_bands=("cycle", "psola", "vocoder", "bernsee", None, None, None, None),
    ),
)

SETTINGS: Mapping[str, Setting] = {setting.name: setting for setting in _TABLE}


def find_setting(text: str) -> Setting:
    """The setting with this name, however it is typed. `note_bb` and `note_a#` both find `note_as`."""
    name = re.sub(r"^voice_(?=\d)", "voice", as_name(text))  # the menu writes "Voice 1"
    if name in SETTINGS:
        return SETTINGS[name]
    if name.startswith("note_") and (pitch_class := parse_pitch_class(name.removeprefix("note_"))) is not None:
        return SETTINGS[NOTE_SETTINGS[pitch_class]]
    mend = did_you_mean(text, {known: known for known in SETTINGS})
    if not mend:
        others = ", ".join(known for known in SETTINGS if not known.startswith(("note_", "voice", "vibrato_", "midi_")))
        mend = f" The settings are {others}, note_*, vibrato_*, midi_* and voice1* to voice{VOICE_COUNT}*."
    raise UserError(f"There is no setting {quoted(text)}.{mend}")


class Settings(Mapping[str, Value]):
    """A valid value for every setting: a float for a number, otherwise the canonical name. It never changes."""

    __slots__ = ("_values",)

    def __init__(self) -> None:
        self._values = {name: setting.default for name, setting in SETTINGS.items()}

    def __getitem__(self, name: str) -> Value:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Settings({ {name: value for name, value in self.items() if value != SETTINGS[name].default} })"

    def number(self, name: str) -> float:
        return float(self[name])

    def text(self, name: str) -> str:
        return SETTINGS[name].kind.format(self[name])

    def as_text(self) -> dict[str, str]:
        return {name: self.text(name) for name in self}

    def changed(self, texts: Mapping[str, str]) -> "Settings":
        """A copy with these names set to these values, both as people type them. Raises UserError."""
        copy = Settings()
        copy._values.update(self._values)
        for name, text in texts.items():
            setting = find_setting(name)
            copy._values[setting.name] = setting.parse(text)
        return copy
