"""The rules for changing a set list while it may be playing."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from stomptune.appliance.settings.presets import SCALE_SETTINGS
from stomptune.appliance.settings.set_lists import Place, SetList, Song, Step
from stomptune.appliance.ui.state_editor import StateEditor

Row = TypeVar("Row")
Order = Sequence[int]  # for each new position, the old one. One that is left out is removed, and one twice is copied


class SetListEditor:
    """Songs and steps are named by position, which holds only until `overtaken` says otherwise."""

    def __init__(self, editor: StateEditor, slot: int, set_list: SetList) -> None:
        self.state_editor, self.slot, self.set_list = editor, slot, set_list

    @property
    def songs(self) -> tuple[Song, ...]:
        return self.set_list.songs

    @property
    def place(self) -> Place | None:
        """None unless this list is the one in use."""
        place = self.state_editor.state.place
        return place if place and place.set_list == self.slot else None

    def overtaken(self) -> str | None:
        stored = self.state_editor.store.set_lists.get(self.slot)
        if stored is None or stored != self.set_list:
            return "An import has changed this set list."
        self.set_list = stored  # the same songs compare at no cost next time
        return None

    def play(self, song: int = 0, step: int = 0) -> None:
        self.state_editor.go_to(Place(self.slot, song, step))

    def rename(self, name: str) -> None:
        self._save(replace(self.set_list, name=name))

    def delete(self) -> None:
        self.state_editor.store.save_set_list(self.slot, None)
        if self.place:
            self.state_editor.go_to(None)

    def add_song(self, song: Song) -> None:
        self._save(replace(self.set_list, songs=(*self.songs, song)))
        if self.place and len(self.songs) == 1:
            self._play_in_passing(0, 0)

    def reorder_songs(self, order: Order) -> None:
        self._save(replace(self.set_list, songs=tuple(self.songs[index] for index in order)))
        if place := self.place:
            if place.song in order:
                self.state_editor.mark_place(place._replace(song=order.index(place.song)))
            else:  # the display will name another song, so the sound must be that song's
                self._play_in_passing(max(0, min(place.song, len(order) - 1)), 0)

    def reorder_steps(self, song: int, order: Order) -> None:
        """A step that took its sound from the one before keeps that sound."""
        old, steps = self.songs[song], list[Step]()
        inherited = None
        for index in order:
            step, slot = old.steps[index], old.slot_at(index)
            steps.append(step if slot == inherited else replace(step, slot=slot))
            inherited = inherited if slot is None else slot
        place = self.place
        if place and place.song == song and place.step not in order:
            # Left while it still exists, so that its `harmony = off` ends with it.
            place = place._replace(step=order[min(place.step, len(order) - 1)])
            self._play_in_passing(song, place.step)
        self._save_song(song, replace(old, steps=tuple(steps)))
        if place and place.song == song:
            self.state_editor.mark_place(place._replace(step=order.index(place.step)))

    def change_song(self, song: int, change: Callable[[Song], Song]) -> None:
        """It must leave the steps in their order."""
        old = self.songs[song]
        self._save_song(song, change(old))
        if (place := self.place) and place.song == song and place.step < len(old.steps):
            self.state_editor.mark_place(place)  # under a new name it is still the same song
            self._sound_change(old, place)

    def change_step(self, song: int, step: int, new: Step) -> None:
        self.change_song(song, lambda old: replace(old, steps=_with_row(old.steps, step, new)))

    def _sound_change(self, old: Song, place: Place) -> None:
        """Only what the edit changed is sounded, so that a new tempo does not undo what the knobs have done."""
        editor, new = self.state_editor, self.songs[place.song]
        was_off = old.steps[place.step].texts.get("harmony") == "off"
        plain = editor.settings.changed({"harmony": "on"} if was_off else {})
        before, after = (song.applied_to(plain, place.step, editor.store.presets) for song in (old, new))
        names = {name for name in after if after[name] != before[name]}
        if names.intersection(SCALE_SETTINGS):
            names.update(SCALE_SETTINGS)
        if new.slot_at(place.step) != old.slot_at(place.step):
            self._play_in_passing(place.song, place.step)
        editor.change({name: after.text(name) for name in names})

    def _play_in_passing(self, song: int, step: int) -> None:
        """An edit does not end talk, as a step by foot does."""
        talk = self.state_editor.settings["talk"]
        self.play(song, step)
        self.state_editor.set("talk", talk)

    def _save_song(self, index: int, song: Song) -> None:
        self._save(replace(self.set_list, songs=_with_row(self.songs, index, song)))

    def _save(self, set_list: SetList) -> None:
        if set_list != self.set_list:
            self.set_list = set_list
            self.state_editor.store.save_set_list(self.slot, set_list)


def order_with_move(count: int, start: int, end: int) -> Order:
    others = order_without(count, start)
    return [*others[:end], start, *others[end:]]


def order_without(count: int, index: int) -> Order:
    return [each for each in range(count) if each != index]


def order_with_copy(count: int, index: int) -> Order:
    return sorted([*range(count), index])


def _with_row(rows: tuple[Row, ...], index: int, row: Row) -> tuple[Row, ...]:
    return (*rows[:index], row, *rows[index + 1 :])
