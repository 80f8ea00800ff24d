"""What the pedal remembers besides presets, and how two sets of changes to it are merged."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace

from stomptune.appliance.settings.set_lists import Place, SetList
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


def with_place_kept(state: PedalState, before: Mapping[int, SetList], new: Mapping[int, SetList]) -> PedalState:
    """In a list that `new` replaces, the place follows its song by name. If that has gone, it is the list's start."""
    place = state.place
    if place is None or place.set_list not in new:
        return state
    songs = new[place.set_list].songs
    old_songs = before[place.set_list].songs if place.set_list in before else ()
    name = old_songs[place.song].name if place.song < len(old_songs) else None
    if not (namesakes := [index for index, song in enumerate(songs) if song.name == name]):
        return replace(state, place=Place(place.set_list) if songs else None)
    index = min(namesakes, key=lambda each: abs(each - place.song))
    return replace(state, place=Place(place.set_list, index, min(place.step, len(songs[index].steps) - 1)))


def with_changes(target: PedalState, before: PedalState, after: PedalState) -> PedalState:
    """`target`, with only what differs between `before` and `after` laid over it.

    A newly chosen preset is laid over whole, or it would take on the rest of `target`'s sound, such as a muted lead.
    """
    parts = {
        part.name: getattr(after, part.name)
        for part in fields(PedalState)
        if getattr(after, part.name) != getattr(before, part.name)
    }
    is_chosen = parts.get("preset_slot") is not None
    texts = {
        name: after.settings.text(name)
        for name, setting in SETTINGS.items()
        if after.settings[name] != before.settings[name]
        or (is_chosen and setting.recall is Recall.ALWAYS and target.settings.get(setting.kept_by) != "on")
    }
    parts["settings"] = target.settings.changed(texts)
    return replace(target, **parts)
