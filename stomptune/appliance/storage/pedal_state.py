"""What the pedal remembers besides presets, and how two sets of changes to it are merged."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace

from stomptune.appliance.settings.presets import Preset
from stomptune.appliance.settings.set_lists import DEFAULT_SOUND, STEP_SETTINGS, Place, SetList, Song, sound_in
from stomptune.appliance.settings.setting import Recall
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings


@dataclass(frozen=True)
class PedalState:
    """A new field needs only its lines in `store_format`. Saving, merging and the factory reset then cover it."""

    settings: Settings = field(default_factory=Settings)
    preset_slot: int | None = None
    locked: bool = False
    place: Place | None = None  # None while no set list is chosen


def with_step_played(state: PedalState, song: Song, step: int, presets: Mapping[int, Preset]) -> PedalState:
    state = replace(state, settings=song.applied_to(state.settings, step, presets))
    if sound_in(slot := song.slot_at(step), presets):
        state = replace(state, preset_slot=None if slot == DEFAULT_SOUND else slot)
    return state


def with_place_kept(
    state: PedalState, before: Mapping[int, SetList], new: Mapping[int, SetList], presets: Mapping[int, Preset]
) -> PedalState:
    """In a list that `new` replaces, the place follows its song by name. If that has gone, it is the list's start.

    The step there is played unless it is just as it was, or the display would name a song in another song's key.
    """
    place = state.place
    if place is None or place.set_list not in new or new[place.set_list] == before.get(place.set_list):
        return state
    if not (songs := new[place.set_list].songs):
        return replace(state, place=None)
    old_songs = before[place.set_list].songs if place.set_list in before else ()
    old = old_songs[place.song] if place.song < len(old_songs) else None
    namesakes = [index for index, song in enumerate(songs) if old and song.name == old.name]
    index = min(namesakes, key=lambda each: abs(each - place.song), default=0)
    step = min(place.step, len(songs[index].steps) - 1) if namesakes else 0
    state = replace(state, place=Place(place.set_list, index, step))
    if old and namesakes and _what_it_sets(old, step) == _what_it_sets(songs[index], step) and step == place.step:
        return state
    return with_step_played(state, songs[index], step, presets)


def _what_it_sets(song: Song, step: int) -> tuple[object, ...]:
    return song.texts, song.slot_at(step), [each.texts for each in song.steps[step : step + 1]]


def with_changes(target: PedalState, before: PedalState, after: PedalState) -> PedalState:
    """`target`, with only what differs between `before` and `after` laid over it.

    A newly chosen preset is laid over whole, or it would take on the rest of `target`'s sound, such as a muted lead.
    So is a new step of a set list, with its key.
    """
    parts = {
        part.name: getattr(after, part.name)
        for part in fields(PedalState)
        if getattr(after, part.name) != getattr(before, part.name)
    }
    is_chosen = parts.get("preset_slot") is not None
    of_the_step = (*STEP_SETTINGS, "talk") if parts.get("place") is not None else ()
    texts = {
        name: after.settings.text(name)
        for name, setting in SETTINGS.items()
        if after.settings[name] != before.settings[name]
        or (
            (name in of_the_step or (is_chosen and setting.recall is Recall.ALWAYS))
            and target.settings.get(setting.kept_by) != "on"
        )
    }
    parts["settings"] = target.settings.changed(texts)
    return replace(target, **parts)
