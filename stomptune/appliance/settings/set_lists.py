"""What a set list is: songs, each a row of steps that say how the pedal is to sound."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from stomptune.appliance.settings.groups.scale import NOTE_SETTINGS
from stomptune.appliance.settings.presets import SCALE_SETTINGS, Preset, notes_moved
from stomptune.appliance.settings.setting import Recall
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings

LIST_COUNT = 16  # people count them from 1
MOST_SONGS = 100
MOST_STEPS = 16
DEFAULT_SOUND = -1  # in a slot's place: every setting of the sound at its default

SONG_SETTINGS = (*SCALE_SETTINGS, "tempo_bpm")
_SOUND_SETTINGS = tuple(name for name, setting in SETTINGS.items() if setting.recall is Recall.ALWAYS)
STEP_SETTINGS = (*SONG_SETTINGS, "harmony", *_SOUND_SETTINGS)

_DEFAULTS = Settings()
_NO_KEY = {name: _DEFAULTS.text(name) for name in SCALE_SETTINGS}


@dataclass(frozen=True)
class Step:
    name: str = ""
    slot: int | None = None  # its sound. None: that of the step before, or with none, whatever is playing
    texts: Mapping[str, str] = field(default_factory=dict)  # STEP_SETTINGS, laid over the sound and the song
    later_texts: Mapping[str, str] = field(default_factory=dict)  # settings and values that only a later release has
    later_fields: Mapping[str, object] = field(default_factory=dict)  # what else a later release stored with it


@dataclass(frozen=True)
class Song:
    name: str
    texts: Mapping[str, str] = field(default_factory=dict)  # SONG_SETTINGS
    steps: tuple[Step, ...] = (Step(),)  # never empty
    later_texts: Mapping[str, str] = field(default_factory=dict)
    later_fields: Mapping[str, object] = field(default_factory=dict)

    def slot_at(self, step: int) -> int | None:
        return next((each.slot for each in self.steps[step::-1] if each.slot is not None), None)

    def applied_to(self, settings: Settings, step: int, presets: Mapping[int, Preset]) -> Settings:
        """With no key from the step, the song or the sound, it is chromatic: the last song's key would be wrong."""
        slot, own = self.slot_at(step), self.steps[step].texts
        sound = sound_in(slot, presets)
        settings = settings.changed(_NO_KEY)
        if sound is not None:
            settings = sound.applied_to(settings)
        for texts in (self.texts, own):
            settings = _with_texts(settings, texts)
        return settings


@dataclass(frozen=True)
class SetList:
    name: str
    songs: tuple[Song, ...] = ()
    later_fields: Mapping[str, object] = field(default_factory=dict)

    def with_slots_moved(self, moves: Mapping[int, int]) -> "SetList":
        def moved(step: Step) -> Step:
            return step if step.slot is None else replace(step, slot=moves.get(step.slot, step.slot))

        return replace(self, songs=tuple(replace(song, steps=tuple(map(moved, song.steps))) for song in self.songs))


class Place(NamedTuple):
    """Where the show has got to. Each counts from 0."""

    set_list: int
    song: int = 0
    step: int = 0


def sound_in(slot: int | None, presets: Mapping[int, Preset]) -> Preset | None:
    """None for no slot, or an empty one."""
    return Preset("default", {}) if slot == DEFAULT_SOUND else None if slot is None else presets.get(slot)


def song_from(name: str, settings: Settings, slot: int | None, presets: Mapping[int, Preset]) -> Song:
    """A song of one step that brings these settings back. `slot` is the preset that they grew from."""
    named = ("key", "scale", "tempo_bpm")
    texts = {each: settings.text(each) for each in SONG_SETTINGS if each in named or settings[each] != _DEFAULTS[each]}
    song = Song(name, texts)
    return replace(song, steps=(step_from("", song, settings, slot, presets),))


def step_from(name: str, song: Song, settings: Settings, slot: int | None, presets: Mapping[int, Preset]) -> Step:
    """It holds only what differs from the song and the preset, so that it follows later changes to either."""
    step = Step(name, slot if slot in presets else DEFAULT_SOUND, {"harmony": settings.text("harmony")})
    # A new key or scale changes the notes too, so those are compared after it.
    for names in (("key", "scale"), STEP_SETTINGS):
        plain = replace(song, steps=(step,)).applied_to(settings, 0, presets)
        differing = {each: settings.text(each) for each in names if settings[each] != plain[each]}
        step = replace(step, texts={**step.texts, **differing})
    return step


def songs_using(slot: int, set_lists: Mapping[int, SetList]) -> Iterator[Song]:
    songs = (song for set_list in set_lists.values() for song in set_list.songs)
    return (song for song in songs if any(step.slot == slot for step in song.steps))


def _with_texts(settings: Settings, texts: Mapping[str, str]) -> Settings:
    """A new scale drops the edits to the last one, and a new key alone takes them along."""
    notes: dict[str, str] = {}
    if "scale" in texts:
        notes = dict.fromkeys(NOTE_SETTINGS, "scale")
    elif "key" in texts:
        notes = notes_moved(settings, texts["key"])
    free = {name: text for name, text in texts.items() if settings.get(SETTINGS[name].kept_by) != "on"}
    return settings.changed(notes | free)
