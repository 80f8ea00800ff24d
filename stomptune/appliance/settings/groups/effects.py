"""The Reverb, Echo, Voice and Tone pages. The everyday control comes first on each."""

from stomptune.appliance.settings.kinds import SWITCH, Choice, Number, NumberOrWord, stops
from stomptune.appliance.settings.setting import Recall, Setting
from stomptune.dsp.patch import LONGEST_ECHO_SECONDS, LONGEST_PREDELAY_SECONDS
from stomptune.support.spelling import as_name

# Each in quarter notes, from short to long.
ECHO_NOTES = {"1/16": 0.25, "1/8t": 1 / 3, "1/8": 0.5, "1/4t": 2 / 3, "1/8d": 0.75, "1/4": 1.0, "1/4d": 1.5, "1/2": 2.0}
_NOTE_WORDS = {"1/16": ("sixteenth", "16th"), "1/8": ("eighth", "8th"), "1/4": ("quarter",), "1/2": ("half",)}
_NOTE_MARKS = {"": ("",), "d": (".", "dotted", "dot"), "t": ("triplet", "trip")}
_NOTE_SPELLINGS = {
    f"{word}{spelling}": note + mark
    for note, words in _NOTE_WORDS.items()
    for word in (note, *words)
    for mark, spellings in _NOTE_MARKS.items()
    for spelling in spellings
    if note + mark in ECHO_NOTES
} | {"none": "off", "no": "off", "false": "off"}


class _EchoNote(Choice):
    def parse(self, text: str) -> str | None:
        first, _, rest = as_name(text).partition("_")
        return super().parse(f"{rest} {first}" if first in ("dotted", "triplet") else text)


class _Amount(Number):
    def parse(self, text: str) -> float | None:
        return 0.0 if as_name(text) == "off" else super().parse(text)


_OFF = {"off": r"none|no|false|muted?|-(inf|∞)\s*(db)?"}
_SEND = NumberOrWord(Number(stops(-60, (-40, 5), (0, 1)), "dB"), _OFF)
_PERCENT = Number(stops(0, (100, 5)), "%")
_AMOUNT = _Amount(_PERCENT.stops, "%")
_EQ = Number(stops(-12, (12, 0.5)), "dB")
FORMANT = Number(stops(-6, (6, 0.5)), "st")


def _tone(name: str, kind: Number, label: str, help: str) -> Setting:
    return Setting(name, kind, 0.0, "Tone", label, help, kept_by="keep_tone")


ROWS = (
    Setting("reverb_db", _SEND, "off", "Reverb", "Level", "The level of the tail against the voice."),
    Setting(
        "reverb_seconds",
        Number(stops(0.3, (3, 0.1), (6, 0.25), (10, 0.5)), "s"),
        default=1.6,
        group="Reverb",
        label="Length",
        help="The time to fall 60 dB at 1 kHz: 0.5 is a small room, and 2.5 a hall.",
    ),
    Setting("reverb_damping", _PERCENT, 50.0, "Reverb", "Damping", "How much sooner the treble dies away."),
    Setting(
        "reverb_predelay_ms",
        Number(stops(0, (1000 * LONGEST_PREDELAY_SECONDS, 5)), "ms"),
        default=15.0,
        group="Reverb",
        label="Pre-delay",
        help="The gap before the reverb starts. A longer one keeps the words clear.",
    ),
    Setting("echo_db", _SEND, "off", "Echo", "Level", "The level of the first repeat against the voice."),
    Setting(
        "echo_note",
        _EchoNote(("off", *ECHO_NOTES), _NOTE_SPELLINGS),
        default="off",
        group="Echo",
        label="Note",
        help="A note value at `tempo_bpm`, in place of `echo_ms`. `d` is dotted and `t` a triplet. "
        "One that would last over 2 s is halved.",
    ),
    Setting(
        "echo_ms",
        Number(stops(20, (200, 5), (800, 10), (1000 * LONGEST_ECHO_SECONDS, 50)), "ms"),
        default=350.0,
        group="Echo",
        label="Time",
        help="The time between repeats.",
    ),
    Setting(
        "echo_feedback",
        Number(stops(0, (95, 5)), "%"),
        default=30.0,
        group="Echo",
        label="Repeats",
        help="Each repeat's level against the one before. Each is also darker.",
    ),
    Setting(
        "effects",
        SWITCH,
        default="on",
        group="Effects",
        label="Effects",
        help="`off` stops doubling, transposition, the lead's formant shift, echo and reverb. "
        "Their tails ring on, and the tone stays.",
        recall=Recall.NEVER,
    ),
    Setting("double_db", _SEND, "off", "Voice", "Double", "The level of a doubling of the lead."),
    Setting("formant_st", FORMANT, 0.0, "Voice", "Formant", "Moves the lead's vowel, and not its pitch."),
    Setting(
        "transpose_st",
        Number(stops(-12, (12, 1)), "st"),
        default=0.0,
        group="Voice",
        label="Transpose",
        help="Moves the pitch of the lead and its voices, and not the vowel. The key is the one that you sing in.",
    ),
    Setting(
        "duck_db",
        Number(stops(0, (20, 1)), "dB"),
        default=0.0,
        group="Effects",
        label="Duck",
        help="How far echo and reverb are turned down while you sing.",
    ),
    _tone("compress", _AMOUNT, "Compress", "Evens out loud and soft singing, and makes up the level."),
    _tone("de_ess", _AMOUNT, "De-ess", 'Softens a harsh "s".'),
    _tone("bass_db", _EQ, "Bass", "A shelf below 250 Hz."),
    _tone("presence_db", _EQ, "Presence", "A broad peak at 3 kHz."),
    _tone("air_db", _EQ, "Air", "A shelf above 7 kHz."),
    Setting(
        "keep_tone",
        SWITCH,
        default="off",
        group="Tone",
        label="Keep tone",
        help="`on`: presets leave the five settings above alone.",
        recall=Recall.IF_SAVED,
    ),
    Setting(
        "output_db",
        Number(stops(-30, (12, 0.5)), "dB"),
        default=0.0,
        group="In and out",
        label="Output",
        help="The level of the voice and all its effects.",
        recall=Recall.IF_SAVED,
    ),
    Setting(
        "low_cut_hz",
        NumberOrWord(Number(stops(40, (160, 5), (300, 10)), "Hz"), _OFF),
        default="off",
        group="In and out",
        label="Low cut",
        help="Takes out rumble and pops: 3 dB down here, and 12 dB more for each octave below.",
        recall=Recall.IF_SAVED,
    ),
    Setting(
        "gate_db",
        NumberOrWord(Number(stops(-80, (-20, 1)), "dBFS"), _OFF),
        default="off",
        group="In and out",
        label="Gate",
        help="Mutes the microphone while its RMS level is under this.",
        recall=Recall.IF_SAVED,
    ),
)
