"""The Presets page and those beneath it, and the main menu's row that saves over the preset in use."""

import enum
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from stomptune.appliance.settings.presets import SCALE_SETTINGS, SLOT_COUNT
from stomptune.appliance.settings.set_lists import songs_using
from stomptune.appliance.ui.menu.list_pages import numbered, shortened
from stomptune.appliance.ui.menu.page_stack import PageStack, Watch
from stomptune.appliance.ui.menu.pages import Action, Item, NamePage
from stomptune.appliance.ui.midi_remote import MidiRemote
from stomptune.appliance.ui.state_editor import StateEditor
from stomptune.appliance.ui.wording import slot_text

_SLOTS = range(SLOT_COUNT)


class BackupJob(enum.Enum):
    EXPORT = "export"
    IMPORT = "import"


StartBackup = Callable[[BackupJob], None]  # returns at once


class PresetPages:
    def __init__(
        self, editor: StateEditor, remote: MidiRemote, stack: PageStack, start_backup: StartBackup | None
    ) -> None:
        self._editor, self._remote, self._stack, self._start_backup = editor, remote, stack, start_backup

    def open(self) -> None:
        ask_to_reset_all = partial(
            self._stack.confirm, "Erase all presets, set", "lists and settings?", self._reset_all
        )
        self._stack.enter_list(
            "Presets",
            (
                Item("Save", self._choose_slot_to_save),
                Item("Load", lambda: self._choose_preset("Load", self._load)),
                Item("Rename", lambda: self._choose_preset("Rename", self._ask_new_name)),
                Item("Reset one", lambda: self._choose_preset("Reset", self._ask_to_reset)),
                Item("Factory reset", ask_to_reset_all),
                *(self._backup_items(self._start_backup) if self._start_backup else ()),
            ),
        )

    def save_over_item(self) -> Item:
        editor = self._editor
        return Item("Save to", self._ask_to_save_over, lambda: shortened(editor.preset.name) if editor.preset else "…")

    def _ask_to_save_over(self) -> None:
        editor = self._editor
        slot, held, place = editor.state.preset_slot, editor.preset, editor.state.place
        if slot is None or held is None:
            self._choose_slot_to_save()
            return

        def save() -> None:
            new = held.saved_again(held.name, editor.settings, with_scale=False)
            texts = {**new.texts, **_scale_texts(held.texts)}
            later_texts = {**new.later_texts, **_scale_texts(held.later_texts)}
            editor.store.save_preset(slot, replace(new, texts=texts, later_texts=later_texts))
            self._stack.finish(f"Saved as preset {slot_text(slot)}", held.name)

        def other_sound() -> str | None:
            is_same = (editor.state.preset_slot, editor.state.place) == (slot, place)
            return None if is_same else "Another sound is playing now, so nothing was saved."

        self._confirm_change("Replace", slot, save, other_sound)

    def _confirm_change(self, verb: str, slot: int, change: Action, watch: Watch = lambda: None) -> None:
        """The warning about songs shares the question's screen, so that it costs no push."""
        store = self._editor.store
        held = store.presets.get(slot)
        question, subject = f"{verb} this preset?", self._slot_label(slot)
        if songs := list(songs_using(slot, store.set_lists)):
            question = f"{verb} {shortened(self._name(slot)) or slot_text(slot)}?"
            subject = f"In {len(songs)} song{'s' if len(songs) > 1 else ''}: {songs[0].name}"

        def overtaken() -> str | None:
            return watch() if store.presets.get(slot) == held else "An import has changed this preset."

        self._stack.confirm(question, subject, change, overtaken)

    def _backup_items(self, start_backup: StartBackup) -> list[Item]:
        def start(job: BackupJob) -> None:
            self._stack.close()
            start_backup(job)

        question = ("Replace presets and set", "lists with presets.toml?")
        return [
            Item("Export to card", partial(start, BackupJob.EXPORT)),
            Item("Import from card", partial(self._stack.confirm, *question, partial(start, BackupJob.IMPORT))),
        ]

    def _name(self, slot: int) -> str:
        preset = self._editor.store.presets.get(slot)
        return preset.name if preset else ""

    def _slot_label(self, slot: int) -> str:
        return numbered(slot, self._name(slot) or "(empty)")

    def _choose_slot(self, title: str, slots: list[int], start: int | None, then: Callable[[int], None]) -> None:
        items = [Item(self._slot_label(slot), partial(then, slot)) for slot in slots]
        self._stack.enter_list(title, items, slots.index(start) if start is not None and start in slots else 0)

    def _choose_preset(self, title: str, then: Callable[[int], None]) -> None:
        self._choose_slot(title, sorted(self._editor.store.presets), self._editor.state.preset_slot, then)

    def _choose_slot_to_save(self) -> None:
        empty = (slot for slot in _SLOTS if slot not in self._editor.store.presets)
        self._choose_slot("Save to", list(_SLOTS), next(empty, self._editor.state.preset_slot), self._ask_name)

    def _ask_name(self, slot: int) -> None:
        name = self._name(slot) or f"preset {slot_text(slot)}"
        self._stack.enter(NamePage(name, partial(self._ask_what_to_save, slot)))

    def _ask_what_to_save(self, slot: int, name: str) -> None:
        held = self._editor.store.presets.get(slot)
        items = [
            Item("Sound only", partial(self._ask_to_replace, slot, name, False)),
            Item("Sound, key and scale", partial(self._ask_to_replace, slot, name, True)),
        ]
        self._stack.enter_list("Save what?", items, 1 if held and held.holds_scale else 0)

    def _ask_to_replace(self, slot: int, name: str, with_scale: bool) -> None:
        def save() -> None:
            self._editor.save_preset(slot, name, with_scale)
            self._stack.finish(f"Saved as preset {slot_text(slot)}", self._name(slot))

        store = self._editor.store
        if slot in store.presets or any(songs_using(slot, store.set_lists)):
            self._confirm_change("Replace", slot, save)
        else:
            save()

    def _load(self, slot: int) -> None:
        self._editor.load_preset(slot)
        self._stack.finish(f"Preset {slot_text(slot)}", self._name(slot))

    def _ask_new_name(self, slot: int) -> None:
        def rename(name: str) -> None:
            self._editor.rename_preset(slot, name)
            self._stack.finish(f"Preset {slot_text(slot)}", self._name(slot))

        self._stack.enter(NamePage(self._name(slot), rename))

    def _ask_to_reset(self, slot: int) -> None:
        def reset() -> None:
            self._editor.reset_preset(slot)
            self._stack.finish(f"Preset {slot_text(slot)} is now", self._name(slot) or "empty")

        self._confirm_change("Reset", slot, reset)

    def _reset_all(self) -> None:
        self._editor.factory_reset()
        self._remote.reset()
        self._stack.finish("Factory reset", "Done")


def _scale_texts(texts: Mapping[str, str]) -> dict[str, str]:
    return {name: text for name, text in texts.items() if name in SCALE_SETTINGS}
