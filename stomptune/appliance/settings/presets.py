"""What a preset is, and the factory's own."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from stomptune.appliance.settings.groups.scale import NOTE_SETTINGS
from stomptune.appliance.settings.notes import NOTE_NAMES
from stomptune.appliance.settings.setting import Recall
from stomptune.appliance.settings.table import SETTINGS, find_setting
from stomptune.appliance.settings.values import Settings
from stomptune.support.spelling import as_name

SLOT_COUNT = 128  # one for each MIDI program; people count them from 1
SCALE_SETTINGS = ("key", "scale", *NOTE_SETTINGS)
_PASSING_SETTINGS = ("correction", "harmony", "talk", "effects", "tempo_bpm")  # of the moment, or of the song
# What belongs to the singer and the equipment. Presets leave it alone, so an export carries it beside them.
RIG_SETTINGS = tuple(
    name
    for name, setting in SETTINGS.items()
    if (setting.recall is not Recall.ALWAYS or setting.kept_by) and name not in (*SCALE_SETTINGS, *_PASSING_SETTINGS)
)


@dataclass(frozen=True)
class Preset:
    name: str
    texts: Mapping[str, str]  # setting name to value
    help: str = field(default="", compare=False)
    later_texts: Mapping[str, str] = field(default_factory=dict)  # settings and values that only a later release has
    later_fields: Mapping[str, object] = field(default_factory=dict)  # what else a later release stored with it

    @property
    def holds_scale(self) -> bool:
        return any(name in self.texts for name in SCALE_SETTINGS)

    @classmethod
    def from_settings(cls, name: str, settings: Settings, with_scale: bool) -> "Preset":
        """Values at their defaults are kept too, so that a release with other defaults leaves the sound alone."""
        saved = [
            setting.name
            for setting in SETTINGS.values()
            if setting.recall is Recall.ALWAYS or (with_scale and setting.name in SCALE_SETTINGS)
        ]
        return cls(name, {setting: settings.text(setting) for setting in saved})

    def saved_again(self, name: str, settings: Settings, with_scale: bool) -> "Preset":
        """It goes on holding what the panel does not ask about: rig settings, and those of a later release."""
        texts = dict(Preset.from_settings(name, settings, with_scale).texts)
        texts |= {held: settings.text(held) for held in self.texts if held in (*RIG_SETTINGS, "tempo_bpm")}
        later_texts = {held: text for held, text in self.later_texts.items() if held not in SETTINGS}
        return Preset(name, texts, later_texts=later_texts, later_fields=self.later_fields)

    def applied_to(self, settings: Settings) -> Settings:
        saved = {find_setting(name).name: text for name, text in self.texts.items()}
        reset = [name for name, setting in SETTINGS.items() if setting.recall is Recall.ALWAYS]
        if "scale" in saved:
            reset += NOTE_SETTINGS  # edits to the last scale would spoil this one
        defaults = Settings()
        recalled = {name: text for name, text in saved.items() if SETTINGS[name].recall is not Recall.NEVER}
        texts = {name: defaults.text(name) for name in reset} | recalled
        kept = [name for name in texts if settings.get(SETTINGS[name].kept_by) == "on"]
        return settings.changed({name: text for name, text in texts.items() if name not in kept})


def notes_moved(settings: Settings, key: str) -> dict[str, str]:
    """The `note_*` settings, transposed to another key."""
    semitones = NOTE_NAMES.index(key) - NOTE_NAMES.index(settings.text("key"))
    return {NOTE_SETTINGS[(index + semitones) % 12]: settings.text(name) for index, name in enumerate(NOTE_SETTINGS)}


def _voice(number: int, interval: str, **others: int) -> dict[str, str]:
    return {f"voice{number}": interval} | {f"voice{number}_{name}": str(value) for name, value in others.items()}


# A preset's place here is its slot, which players' MIDI programs rely on: add only at the end.
FACTORY_PRESETS = (
    Preset("hard", {"retune_ms": "0"}, "Snaps to each note at once: the stepped, robotic sound."),
    Preset(
        "natural",
        {"retune_ms": "50", "targeting": "centre", "vibrato_keep": "100", "humanize": "20", "capture_cents": "65"},
        "Centres each note, and keeps its scoops, slides and vibrato.",
    ),
    Preset("pop", {"retune_ms": "15"}, "Tight and polished, with a short slide between notes."),
    Preset("subtle", {"retune_ms": "150", "amount": "60"}, "Leans long notes towards the centre, and no more."),
    Preset(
        "vibrato",
        {"retune_ms": "30", "vibrato_cents": "35", "vibrato_delay_ms": "350"},
        "Steadies a held note, then adds an even vibrato.",
    ),
    Preset("keys", {"retune_ms": "20", "midi_mode": "keys_only"}, "Corrects only while a key is held."),
    Preset(
        "synth",
        {"retune_ms": "0", "midi_octave": "played", "key_priority": "newest"},
        "Hard tuning to the very key that is held: sing one note and play the tune.",
    ),
    Preset(
        "third above",
        {"retune_ms": "40", "voice1": "+3rd", "voice1_db": "-3"},
        "A second singer a third above, in the key.",
    ),
    Preset(
        "trio",
        {"retune_ms": "40"}
        | _voice(1, "+3rd", db=-4, pan=-40, detune_cents=4, delay_ms=12)
        | _voice(2, "-4th", db=-4, pan=40, detune_cents=-4, delay_ms=20),
        "A third above and a fourth below, which make a triad with the lead.",
    ),
    Preset(
        "octave double",
        {"retune_ms": "40", "voice1": "-8ve", "voice1_db": "-4", "voice1_delay_ms": "10"},
        "The same tune an octave below, in any key.",
    ),
    Preset(
        "keyboard choir",
        {"retune_ms": "40", "midi_mode": "harmony"}
        | _voice(1, "off", db=-5, pan=-30, detune_cents=3, delay_ms=8)
        | _voice(2, "off", db=-5, pan=30, detune_cents=-3, delay_ms=14)
        | _voice(3, "off", db=-5, pan=-70, detune_cents=-5, delay_ms=20)
        | _voice(4, "off", db=-5, pan=70, detune_cents=5, delay_ms=26),
        "Up to four voices sing the keys that are held.",
    ),
)
_POLISH = {"compress": "40", "de_ess": "40"}
# These fill the last slots, clear of where owners have saved. Their slots are fixed too: add only at the start.
_FINISHED_SOUNDS = (
    Preset(
        "ballad hall",
        {"retune_ms": "50", "targeting": "centre", "vibrato_keep": "100", "air_db": "2"}
        | _POLISH
        | {"reverb_db": "-11", "reverb_seconds": "2.4", "reverb_predelay_ms": "40", "duck_db": "3"},
        "Gentle tuning in a long hall, which swells between the lines.",
    ),
    Preset(
        "slapback",
        {"retune_ms": "80", "presence_db": "2"}
        | _POLISH
        | {"echo_db": "-8", "echo_ms": "110", "echo_feedback": "10", "reverb_db": "-20", "reverb_seconds": "0.6"},
        "One quick repeat in a small room, for rock and roll.",
    ),
    Preset(
        "doubled pop",
        {"retune_ms": "15", "double_db": "-7", "compress": "60", "de_ess": "50", "presence_db": "2", "air_db": "3"}
        | {"reverb_db": "-17", "reverb_seconds": "1.2"},
        "Tight, bright and double-tracked.",
    ),
    Preset(
        "dotted echo",
        {"retune_ms": "30"}
        | _POLISH
        | {"echo_db": "-10", "echo_note": "1/8d", "echo_feedback": "40", "reverb_db": "-17", "duck_db": "6"},
        "Dotted eighths at the song's tempo, which keep out of the way of the words.",
    ),
    Preset(
        "hall choir",
        {"retune_ms": "40"}
        | _voice(1, "+3rd", db=-6, pan=-60, detune_cents=5, delay_ms=14)
        | _voice(2, "-4th", db=-6, pan=60, detune_cents=-5, delay_ms=22)
        | _voice(3, "-8ve", db=-9, pan=-20, detune_cents=3, delay_ms=30)
        | _POLISH
        | {"reverb_db": "-9", "reverb_seconds": "3", "reverb_predelay_ms": "25"},
        "Three more singers, in the key, in a large hall.",
    ),
)
# As earlier releases exported them, by slot. Add a factory preset here before changing it.
_FORMER_FACTORY_PRESETS = ((6, Preset("synth", {"retune_ms": "0", "midi_octave": "played"})),)


def factory_bank() -> dict[int, Preset]:
    """Every factory preset, by slot."""
    return dict(enumerate(FACTORY_PRESETS)) | dict(enumerate(_FINISHED_SOUNDS, SLOT_COUNT - len(_FINISHED_SOUNDS)))


def is_untouched(slot: int, preset: Preset) -> bool:
    """Whether it is what this release or an earlier one puts in that slot."""
    return (slot, preset) in (*factory_bank().items(), *_FORMER_FACTORY_PRESETS)


def is_from_factory(preset: Preset) -> bool:
    """In whichever slot it is."""
    return preset in FACTORY_PRESETS or preset in _FINISHED_SOUNDS


def rig_texts(settings: Settings) -> dict[str, str]:
    """Defaults are left out, so that a file from an untouched pedal or simulator resets nobody's rig."""
    return {
        name: settings.text(name)
        for name in RIG_SETTINGS
        if settings[name] != SETTINGS[name].default and settings.get(SETTINGS[name].kept_by, "on") == "on"
    }


def with_factory_presets(own: Mapping[int, Preset]) -> dict[int, Preset]:
    """Every filled slot, in order."""
    return dict(sorted((factory_bank() | dict(own)).items()))


def find_slot(text: str, presets: Mapping[int, Preset]) -> int | None:
    """The slot with this name, or else this number. The owner's presets come before the factory's."""
    slots = sorted(presets, key=lambda slot: (is_from_factory(presets[slot]), slot))
    typed = as_name(text)
    matches = [slot for slot in slots if presets[slot].name == text]
    matches += [slot for slot in slots if typed and as_name(presets[slot].name) == typed]
    matches.sort(key=lambda slot: is_from_factory(presets[slot]))
    matches += [slot for slot in slots if str(slot + 1) == typed.lstrip("0")]
    return matches[0] if matches else None
