"""The page of one song."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from stomptune.appliance.settings.set_lists import MOST_SONGS, Song
from stomptune.appliance.ui.menu.list_pages import LiveListPage, MovePage, numbered, shortened
from stomptune.appliance.ui.menu.page_stack import PageStack
from stomptune.appliance.ui.menu.pages import Item, NamePage
from stomptune.appliance.ui.menu.set_list_editor import SetListEditor, order_with_copy, order_with_move, order_without
from stomptune.appliance.ui.menu.song_rows import SongRows, Texts
from stomptune.appliance.ui.menu.step_pages import StepsPage, play

_SONG_NAME_LENGTH = 24


class SongPage(LiveListPage):
    def __init__(self, edited: SetListEditor, index: int, stack: PageStack, leave: Callable[[int], None]) -> None:
        """`leave` returns to the list, at that song."""
        self._edited, self._index, self._stack, self._leave = edited, index, stack, leave
        rows = SongRows(stack, lambda: self._song.texts, self._set_texts, inherited={})
        items = [
            Item("Play song", partial(play, edited, stack, index)),
            *(rows.item(name, "not set") for name in ("key", "scale", "tempo_bpm")),
            Item("Steps", lambda: stack.enter(StepsPage(edited, index, stack)), lambda: str(len(self._song.steps))),
            Item("Move", lambda: stack.enter(MovePage([song.name for song in edited.songs], index, self._move))),
            Item("Rename", lambda: ask_song_name(stack, self._song.name, self._rename)),
            Item("Copy", self._choose_list),
            Item("Remove", lambda: stack.confirm("Remove this song?", self._label(), self._remove)),
        ]
        super().__init__(self._label, lambda: items, stack.back)

    @property
    def _song(self) -> Song:
        return self._edited.songs[self._index]

    def _label(self) -> str:
        return numbered(self._index, self._song.name)

    def _set_texts(self, texts: Texts) -> None:
        self._edited.change_song(self._index, lambda song: replace(song, texts=texts))

    def _rename(self, name: str) -> None:
        self._edited.change_song(self._index, lambda song: replace(song, name=name))
        self._stack.back()

    def _move(self, end: int) -> None:
        self._edited.reorder_songs(order_with_move(len(self._edited.songs), self._index, end))
        self._leave(end)

    def _remove(self) -> None:
        self._edited.reorder_songs(order_without(len(self._edited.songs), self._index))
        self._leave(self._index)

    def _choose_list(self) -> None:
        editor = self._edited.state_editor

        def items() -> list[Item]:
            others = (
                Item(numbered(slot, each.name), partial(self._copy_to, SetListEditor(editor, slot, each)))
                for slot, each in editor.store.set_lists.items()
                if slot != self._edited.slot
            )
            return [Item("This list", self._copy_here), *others]

        self._stack.enter(LiveListPage(lambda: "Copy song to", items, self._stack.back))

    def _copy_here(self) -> None:
        if has_room_for_song(self._edited, self._stack):
            self._edited.reorder_songs(order_with_copy(len(self._edited.songs), self._index))
            self._leave(self._index + 1)

    def _copy_to(self, other: SetListEditor) -> None:
        if has_room_for_song(other, self._stack):
            other.add_song(self._song)
            self._stack.back()
            text = f"It is song {len(other.songs)} of {shortened(other.set_list.name, 40)}."
            self._stack.explain("Copied", text, is_warning=False)


def ask_song_name(stack: PageStack, name: str, done: Callable[[str], None]) -> None:
    stack.enter(NamePage(name, done, _SONG_NAME_LENGTH))


def has_room_for_song(edited: SetListEditor, stack: PageStack) -> bool:
    """Explains if there is none."""
    if len(edited.songs) >= MOST_SONGS:
        stack.explain("No room", f"A set list holds {MOST_SONGS} songs. Remove one, or use another list.")
    return len(edited.songs) < MOST_SONGS
