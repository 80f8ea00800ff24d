"""What the menu holds. Each group of the settings table is a page, so a new setting needs nothing here."""

import enum
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from stomptune.appliance.settings.groups.harmony import VOICE_SETTINGS
from stomptune.appliance.settings.presets import SLOT_COUNT
from stomptune.appliance.settings.setting import Setting
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.ui.faults import Faults
from stomptune.appliance.ui.interface import Interface
from stomptune.appliance.ui.menu.interface_pages import InterfacePages
from stomptune.appliance.ui.menu.midi_pages import MidiPages
from stomptune.appliance.ui.menu.pages import (
    Action,
    ConfirmPage,
    Item,
    ListPage,
    NamePage,
    Page,
    ReadingPage,
    ScalePage,
    ValuePage,
)
from stomptune.appliance.ui.menu.sound_check import SoundCheckPage
from stomptune.appliance.ui.midi_remote import MidiRemote
from stomptune.appliance.ui.state_editor import StateEditor
from stomptune.appliance.ui.views import Notice
from stomptune.appliance.ui.wording import label_text, slot_text, value_text

_SLOTS = range(SLOT_COUNT)
# Each voice's page opens from a row of the harmony page, which shows its interval.
_VOICE_PAGES = {SETTINGS[name].group: SETTINGS[name] for name in VOICE_SETTINGS}
LOCKED_NOTICE = Notice("Hold a knob to unlock", "Locked")


class BackupJob(enum.Enum):
    EXPORT = "export"
    IMPORT = "import"


StartBackup = Callable[[BackupJob], None]  # returns at once


class Menu:
    def __init__(
        self,
        editor: StateEditor,
        faults: Faults,
        interface: Interface,
        remote: MidiRemote,
        announce: Callable[[Notice], None],
        start_backup: StartBackup | None,
    ) -> None:
        self._start_backup = start_backup
        self._editor, self._faults, self._announce = editor, faults, announce
        self._pages: list[Page] = []
        self._interface = interface
        self._interface_pages = InterfacePages(interface, self._enter, self.back, self.close)
        self._remote = remote
        self._midi_pages = MidiPages(editor.store, remote, self._enter, self.back, self._finish)

    @property
    def page(self) -> Page | None:
        return self._pages[-1] if self._pages else None

    def open(self) -> None:
        groups = dict.fromkeys(setting.group for setting in SETTINGS.values() if setting.group not in _VOICE_PAGES)
        items = [
            *([Item("Faults", self._read_faults)] if self._faults.messages else []),
            Item("Presets", self._open_presets),
            Item("Draw a scale", lambda: self._enter(ScalePage(self._editor))),
            *(Item(group, partial(self._open_group, group)) for group in groups),
            *([Item("Interface", self._interface_pages.open)] if self._interface.playing_card else []),
            Item("Sound check", lambda: self._enter(SoundCheckPage(self._keep_threshold, self.back))),
            Item("Lock panel", self._lock),
            Item("Exit", self.close),
        ]
        self._pages = [ListPage("Menu", items)]

    def back(self) -> None:
        self._pages.pop()

    def close(self) -> None:
        self._pages.clear()

    def _enter(self, page: Page) -> None:
        self._pages.append(page)

    def _enter_list(self, title: str, items: Iterable[Item]) -> None:
        self._enter(ListPage(title, [*items, Item("Back", self.back)]))

    def _finish(self, caption: str, text: str) -> None:
        self.close()
        self._announce(Notice(caption, text))

    def _confirm(self, question: str, subject: str, action: Action) -> None:
        self._enter(ConfirmPage(question, subject, action, self.back))

    def _read_faults(self) -> None:
        if self._faults.messages:
            self._enter(ReadingPage(self._faults.messages, self.back))
        else:
            self._finish("Faults", "None now")

    def _keep_threshold(self, threshold_db: float) -> None:
        guard = SETTINGS["bleed_guard"]
        self._editor.set(guard.name, threshold_db)
        self._finish("Bleed guard", value_text(guard, threshold_db))

    def _lock(self) -> None:
        self._editor.set_locked(True)
        self._finish(LOCKED_NOTICE.caption, LOCKED_NOTICE.text)

    def _open_group(self, group: str) -> None:
        items = [self._setting_item(each) for each in SETTINGS.values() if each.group == group]
        if group == SETTINGS["harmony"].group:
            items[1:1] = (
                replace(self._setting_item(interval), label=page, select=partial(self._open_group, page))
                for page, interval in _VOICE_PAGES.items()
            )
        if group == SETTINGS["midi_mode"].group:
            items[:0] = self._midi_pages.items()
        self._enter_list(group, items)

    def _setting_item(self, setting: Setting) -> Item:
        return Item(
            label_text(setting),
            select=lambda: self._enter(ValuePage(self._editor, setting, self.back)),
            value=lambda: value_text(setting, self._editor.settings[setting.name]),
            change=lambda twist: self._editor.step(setting.name, twist.detents_for(setting)),
        )

    def _open_presets(self) -> None:
        self._enter_list(
            "Presets",
            (
                Item("Save", self._choose_slot_to_save),
                Item("Load", lambda: self._choose_preset("Load", self._load)),
                Item("Rename", lambda: self._choose_preset("Rename", self._ask_new_name)),
                Item("Reset one", lambda: self._choose_preset("Reset", self._ask_to_reset)),
                Item("Factory reset", lambda: self._confirm("Erase all presets", "and settings?", self._reset_all)),
                *(self._backup_items(self._start_backup) if self._start_backup else ()),
            ),
        )

    def _backup_items(self, start_backup: StartBackup) -> list[Item]:
        def start(job: BackupJob) -> None:
            self.close()
            start_backup(job)

        start_import = partial(start, BackupJob.IMPORT)
        return [
            Item("Export to card", partial(start, BackupJob.EXPORT)),
            Item("Import from card", lambda: self._confirm("Replace presets with", "presets.toml?", start_import)),
        ]

    def _name(self, slot: int) -> str:
        preset = self._editor.store.presets.get(slot)
        return preset.name if preset else ""

    def _slot_label(self, slot: int) -> str:
        return f"{slot_text(slot)}  {self._name(slot) or '(empty)'}"

    def _choose_slot(self, title: str, slots: list[int], start: int | None, then: Callable[[int], None]) -> None:
        items = [Item(self._slot_label(slot), partial(then, slot)) for slot in slots]
        selected = slots.index(start) if start is not None and start in slots else 0
        self._enter(ListPage(title, [*items, Item("Back", self.back)], selected))

    def _choose_preset(self, title: str, then: Callable[[int], None]) -> None:
        self._choose_slot(title, sorted(self._editor.store.presets), self._editor.state.preset_slot, then)

    def _choose_slot_to_save(self) -> None:
        empty = (slot for slot in _SLOTS if slot not in self._editor.store.presets)
        self._choose_slot("Save to", list(_SLOTS), next(empty, self._editor.state.preset_slot), self._ask_name)

    def _ask_name(self, slot: int) -> None:
        self._enter(NamePage(self._name(slot) or f"preset {slot_text(slot)}", partial(self._ask_what_to_save, slot)))

    def _ask_what_to_save(self, slot: int, name: str) -> None:
        held = self._editor.store.presets.get(slot)
        items = [
            Item("Sound only", partial(self._ask_to_replace, slot, name, False)),
            Item("Sound, key and scale", partial(self._ask_to_replace, slot, name, True)),
        ]
        self._enter(ListPage("Save what?", [*items, Item("Back", self.back)], 1 if held and held.holds_scale else 0))

    def _ask_to_replace(self, slot: int, name: str, with_scale: bool) -> None:
        def save() -> None:
            self._editor.save_preset(slot, name, with_scale)
            self._finish(f"Saved as preset {slot_text(slot)}", self._name(slot))

        if slot in self._editor.store.presets:
            self._confirm("Replace this preset?", self._slot_label(slot), save)
        else:
            save()

    def _load(self, slot: int) -> None:
        self._editor.load_preset(slot)
        self._finish(f"Preset {slot_text(slot)}", self._name(slot))

    def _ask_new_name(self, slot: int) -> None:
        def rename(name: str) -> None:
            self._editor.rename_preset(slot, name)
            self._finish(f"Preset {slot_text(slot)}", self._name(slot))

        self._enter(NamePage(self._name(slot), rename))

    def _ask_to_reset(self, slot: int) -> None:
        def reset() -> None:
            self._editor.reset_preset(slot)
            self._finish(f"Preset {slot_text(slot)} is now", self._name(slot) or "empty")

        self._confirm("Reset this preset?", self._slot_label(slot), reset)

    def _reset_all(self) -> None:
        self._editor.factory_reset()
        self._remote.reset()
        self._finish("Factory reset", "Done")
