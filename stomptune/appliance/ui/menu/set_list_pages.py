"""The Set lists page, and the page of each list."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import count

from stomptune.appliance.settings.set_lists import LIST_COUNT, SetList, Song, song_from
from stomptune.appliance.ui.menu.list_pages import LiveListPage, numbered, shortened
from stomptune.appliance.ui.menu.page_stack import PageStack
from stomptune.appliance.ui.menu.pages import NAME_LENGTH, Action, Item, NamePage
from stomptune.appliance.ui.menu.set_list_editor import SetListEditor
from stomptune.appliance.ui.menu.song_pages import SongPage, ask_song_name, has_room_for_song
from stomptune.appliance.ui.menu.step_pages import play
from stomptune.appliance.ui.state_editor import StateEditor

_IN_USE = "in use"


class SetListsPage(LiveListPage):
    def __init__(self, editor: StateEditor, stack: PageStack) -> None:
        self._editor, self._stack = editor, stack
        super().__init__(lambda: "Set lists", self._rows, stack.back)

    def _rows(self) -> list[Item]:
        editor = self._editor
        in_use = editor.state.place.set_list if editor.state.place and editor.set_list else None

        def row(slot: int | None, label: str, select: Action) -> Item:
            return Item(label, select, lambda: _IN_USE if slot == in_use else "")

        lists = {slot: SetListEditor(editor, slot, each) for slot, each in editor.store.set_lists.items()}
        playing = None if in_use is None else lists.get(in_use)
        return [
            *([Item("Go to song", partial(self._choose_song, playing))] if playing and playing.songs else []),
            *(row(slot, numbered(slot, each.set_list.name), partial(self._open, each)) for slot, each in lists.items()),
            Item("New list", self._ask_name),
            row(None, "No set list", self._leave),
        ]

    def _leave(self) -> None:
        self._editor.go_to(None)
        self._stack.finish("Set list", "None")

    def _choose_song(self, edited: SetListEditor) -> None:
        songs = enumerate(edited.songs)
        items = [Item(numbered(at, song.name), partial(play, edited, self._stack, at)) for at, song in songs]
        playing = min(edited.place.song if edited.place else 0, len(items) - 1)
        self._stack.enter_list("Go to song", items, playing, edited.overtaken)

    def _open(self, edited: SetListEditor) -> None:
        def copy() -> None:
            stem = f"{edited.set_list.name[:NAME_LENGTH]} copy"
            names = (stem if number == 1 else f"{stem} {number}" for number in count(1))
            self._make(replace(edited.set_list, name=_unused(names, self._editor.store.set_lists.values())))

        self._stack.enter(_ListOfSongsPage(edited, self._stack, copy), edited.overtaken)

    def _free_slot(self) -> int | None:
        """Explains if there is none."""
        slot = next((each for each in range(LIST_COUNT) if each not in self._editor.store.set_lists), None)
        if slot is None:
            self._stack.explain("No room", f"The pedal holds {LIST_COUNT} set lists. Delete one first.")
        return slot

    def _ask_name(self) -> None:
        if (slot := self._free_slot()) is not None:
            name = _unused((f"Set {number}" for number in count(slot + 1)), self._editor.store.set_lists.values())
            self._stack.enter(NamePage(name, lambda name: self._make(SetList(name))))

    def _make(self, set_list: SetList) -> None:
        self._stack.back_to(self)
        if (slot := self._free_slot()) is not None:  # only now, since an import may have filled it
            self._editor.store.save_set_list(slot, set_list)
            self.highlight(numbered(slot, set_list.name))
            self._open(SetListEditor(self._editor, slot, set_list))


class _ListOfSongsPage(LiveListPage):
    def __init__(self, edited: SetListEditor, stack: PageStack, copy: Action) -> None:
        self._edited, self._stack, self._copy = edited, stack, copy
        super().__init__(lambda: edited.set_list.name, self._rows, stack.back)

    def _rows(self) -> list[Item]:
        edited = self._edited
        return [
            Item("Add song", self._add_song),
            Item("Use this list", self._use),
            *(
                Item(numbered(at, song.name), partial(self._open_song, at), partial(self._mark, at))
                for at, song in enumerate(edited.songs)
            ),
            Item("Rename list", lambda: self._stack.enter(NamePage(edited.set_list.name, self._rename))),
            Item("Copy list", self._copy),
            Item("Delete list", lambda: self._stack.confirm("Delete this set list?", self._summary(), self._delete)),
        ]

    def _mark(self, song: int) -> str:
        return "now" if self._edited.place and self._edited.place.song == song else ""

    def _summary(self) -> str:
        songs = len(self._edited.songs)
        return f"{shortened(self._edited.set_list.name)} ({songs} song{'' if songs == 1 else 's'})"

    def _use(self) -> None:
        self._edited.play()
        self._stack.finish("Set list", self._edited.set_list.name)

    def _add_song(self) -> None:
        edited, editor = self._edited, self._edited.state_editor
        # A footswitch or the band may change it while the name is spelt.
        heard = replace(editor.state, settings=editor.settings_in_force)

        def add(name: str) -> None:
            edited.add_song(song_from(name, heard.settings, heard.preset_slot, editor.store.presets))
            self._return_to(len(edited.songs) - 1)
            self._open_song(len(edited.songs) - 1)

        if has_room_for_song(edited, self._stack):
            names = (f"Song {number}" for number in count(len(edited.songs) + 1))
            ask_song_name(self._stack, _unused(names, edited.songs), add)

    def _open_song(self, song: int) -> None:
        self._stack.enter(SongPage(self._edited, song, self._stack, self._return_to))

    def _return_to(self, song: int) -> None:
        self._stack.back_to(self)
        songs = self._edited.songs
        song = min(song, len(songs) - 1)
        self.highlight(numbered(song, songs[song].name) if songs else "Add song")

    def _rename(self, name: str) -> None:
        self._edited.rename(name)
        self._stack.back()

    def _delete(self) -> None:
        self._edited.delete()
        self._stack.back_to(self)
        self._stack.back()


def _unused(names: Iterable[str], others: Iterable[SetList | Song]) -> str:
    taken = {each.name for each in others}
    return next(name for name in names if name not in taken)
