"""The page of a song's steps, and the page of each step."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from stomptune.appliance.settings.presets import SCALE_SETTINGS
from stomptune.appliance.settings.set_lists import (
    DEFAULT_SOUND,
    MOST_STEPS,
    SONG_SETTINGS,
    Place,
    Song,
    Step,
    sound_in,
    step_from,
)
from stomptune.appliance.storage.store import PedalState
from stomptune.appliance.ui.menu.list_pages import LiveListPage, MovePage, numbered, shortened
from stomptune.appliance.ui.menu.page_stack import PageStack
from stomptune.appliance.ui.menu.pages import Item, NamePage
from stomptune.appliance.ui.menu.set_list_editor import SetListEditor, order_with_move, order_without
from stomptune.appliance.ui.menu.song_rows import SongRows, Texts
from stomptune.appliance.ui.wording import current_text, slot_text

STEP_NAMES = ("verse", "chorus", "bridge", "intro", "pre-chorus", "solo", "break", "last chorus", "outro")
_NOT_OF_THE_SOUND = (*SONG_SETTINGS, "harmony")


class StepsPage(LiveListPage):
    def __init__(self, edited: SetListEditor, song: int, stack: PageStack) -> None:
        self._edited, self._song_index, self._stack = edited, song, stack
        super().__init__(lambda: f"Steps: {self._song.name}", self._rows, stack.back)

    @property
    def _song(self) -> Song:
        return self._edited.songs[self._song_index]

    def _rows(self) -> list[Item]:
        steps = range(len(self._song.steps))
        return [
            Item("Add step", self._add),
            *(Item(_step_label(self._song, at), partial(self._open, at), partial(self._mark, at)) for at in steps),
        ]

    def _mark(self, step: int) -> str:
        return "now" if self._edited.place == Place(self._edited.slot, self._song_index, step) else ""

    def _open(self, step: int) -> None:
        self._stack.enter(_StepPage(self._edited, self._song_index, step, self._stack, self._return_to))

    def _return_to(self, step: int) -> None:
        self._stack.back_to(self)
        self.highlight(_step_label(self._song, min(step, len(self._song.steps) - 1)))

    def _add(self) -> None:
        heard = self._edited.state_editor.state  # a footswitch may change it while the name is chosen

        def add(name: str, step: Step) -> None:
            steps = (*self._song.steps, replace(step, name=name))
            self._edited.change_song(self._song_index, lambda song: replace(song, steps=steps))
            self._return_to(len(steps) - 1)

        def named(name: str) -> None:
            _step_of_sound(self._edited, self._song, heard, self._stack, partial(add, name))

        if len(self._song.steps) >= MOST_STEPS:
            self._stack.explain("No room", f"A song holds {MOST_STEPS} steps. Remove one, or go on in a new song.")
        else:
            _choose_name(self._stack, "verse" if self._song.steps[-1].name == "chorus" else "chorus", named)


class _StepPage(LiveListPage):
    def __init__(
        self, edited: SetListEditor, song: int, index: int, stack: PageStack, leave: Callable[[int], None]
    ) -> None:
        self._edited, self._song_index, self._index, self._stack, self._leave = edited, song, index, stack, leave
        rows = SongRows(stack, lambda: self._step.texts, self._set_texts, inherited=self._song.texts)
        items = [
            Item("Play step", partial(play, edited, stack, song, index)),
            Item("Sound", self._choose_sound, self._sound_text),
            rows.item("harmony", "as is"),
            rows.item("key", "as song"),
            rows.item("scale", "as song"),
            Item("Use present sound", self._ask_to_replace),
            Item("Move", lambda: stack.enter(MovePage([_name(step) for step in self._song.steps], index, self._move))),
            Item("Rename", lambda: _choose_name(stack, self._step.name, self._rename)),
            Item("Remove", self._ask_to_remove),
        ]
        super().__init__(self._label, lambda: items, stack.back)

    @property
    def _song(self) -> Song:
        return self._edited.songs[self._song_index]

    @property
    def _step(self) -> Step:
        return self._song.steps[self._index]

    def _label(self) -> str:
        return _step_label(self._song, self._index)

    def _set_texts(self, texts: Texts) -> None:
        self._edited.change_step(self._song_index, self._index, replace(self._step, texts=texts))

    def _keep(self, step: Step) -> None:
        self._edited.change_step(self._song_index, self._index, step)
        self._stack.back_to(self)

    def _rename(self, name: str) -> None:
        self._keep(replace(self._step, name=name))

    def _sound_text(self) -> str:
        slot = self._step.slot
        sound = sound_in(slot, self._edited.state_editor.store.presets)
        name = "as before" if slot is None else shortened(sound.name) if sound else f"{slot_text(slot)} (empty)"
        return name + ("*" if any(each not in _NOT_OF_THE_SOUND for each in self._step.texts) else "")

    def _choose_sound(self) -> None:
        presets = self._edited.state_editor.store.presets
        labels: dict[int | None, str] = {None: "As before", DEFAULT_SOUND: "Default"}
        labels |= {slot: numbered(slot, preset.name) for slot, preset in presets.items()}
        if (own := self._step.slot) is not None:
            labels.setdefault(own, numbered(own, "(empty)"))

        def overtaken() -> str | None:
            return None if self._edited.state_editor.store.presets == presets else "An import has changed the presets."

        items = [Item(label, partial(self._set_sound, slot)) for slot, label in labels.items()]
        self._stack.enter_list("Sound", items, list(labels).index(own), overtaken)

    def _set_sound(self, slot: int | None) -> None:
        """Changes made to the last sound would spoil another."""
        step = self._step
        texts = {name: text for name, text in step.texts.items() if name in _NOT_OF_THE_SOUND}
        self._keep(step if slot == step.slot else replace(step, slot=slot, texts=texts))

    def _ask_to_replace(self) -> None:
        heard = self._edited.state_editor.state

        def keep(new: Step) -> None:
            tempo = {name: text for name, text in self._step.texts.items() if name == "tempo_bpm"}
            self._keep(replace(self._step, slot=new.slot, texts={**new.texts, **tempo}))

        take = partial(_step_of_sound, self._edited, self._song, heard, self._stack, keep)
        self._stack.confirm("Replace the sound of", f"{shortened(self._label(), 20)}?", take)

    def _move(self, end: int) -> None:
        self._edited.reorder_steps(self._song_index, order_with_move(len(self._song.steps), self._index, end))
        self._leave(end)

    def _ask_to_remove(self) -> None:
        if len(self._song.steps) == 1:
            self._stack.explain("The only step", "A song needs one step. Remove the song instead.")
        else:
            self._stack.confirm("Remove this step?", self._label(), self._remove)

    def _remove(self) -> None:
        self._edited.reorder_steps(self._song_index, order_without(len(self._song.steps), self._index))
        self._leave(self._index)


def play(edited: SetListEditor, stack: PageStack, song: int, step: int = 0) -> None:
    edited.play(song, step)
    stack.close()  # the home screen names the song


def _name(step: Step) -> str:
    return step.name or "(no name)"


def _step_label(song: Song, index: int) -> str:
    return numbered(index, _name(song.steps[index]))


def _choose_name(stack: PageStack, offered: str, done: Callable[[str], None]) -> None:
    names = list(STEP_NAMES) if offered in ("", *STEP_NAMES) else [offered, *STEP_NAMES]
    items = [Item(name, partial(done, name)) for name in names]
    items.append(Item("Spell a name", lambda: stack.enter(NamePage(offered, done))))
    stack.enter_list("Name the step", items, names.index(offered) if offered else 0)


def _step_of_sound(
    edited: SetListEditor, song: Song, heard: PedalState, stack: PageStack, done: Callable[[Step], None]
) -> None:
    """It takes the song's tempo. Another key may be a key change, or only left from the last song, so this asks."""
    presets = edited.state_editor.store.presets
    whole = step_from("", song, heard.settings, heard.preset_slot, presets)

    def without(*names: str) -> Step:
        return replace(whole, texts={name: text for name, text in whole.texts.items() if name not in names})

    def item(label: str, step: Step) -> Item:
        settings = replace(song, steps=(step,)).applied_to(heard.settings, 0, presets)
        key, scale = (current_text(settings, name) for name in ("key", "scale"))
        return Item(f"{label}: {key} {scale}", partial(done, step))

    in_song_key, in_own_key = without("tempo_bpm", *SCALE_SETTINGS), without("tempo_bpm")
    if in_own_key == in_song_key:
        done(in_song_key)
    else:
        items = [item("Song's", in_song_key), item("Present", in_own_key)]
        is_playing = edited.place is not None and edited.state_editor.song == song
        stack.enter_list("In which key?", items, 1 if is_playing else 0)
