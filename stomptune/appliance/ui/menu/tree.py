"""What the menu holds. Each group of the settings table is a page, so a new setting needs nothing here."""

from dataclasses import replace
from functools import partial

from stomptune.appliance.settings.groups.harmony import VOICE_SETTINGS
from stomptune.appliance.settings.setting import Setting
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.ui.faults import Faults
from stomptune.appliance.ui.interface import Interface
from stomptune.appliance.ui.menu.find_key import KeyFinder
from stomptune.appliance.ui.menu.interface_pages import InterfacePages
from stomptune.appliance.ui.menu.midi_pages import MidiPages
from stomptune.appliance.ui.menu.page_stack import PageStack
from stomptune.appliance.ui.menu.pages import Item, ListPage, Page, ReadingPage, ScalePage, ValuePage
from stomptune.appliance.ui.menu.preset_pages import BackupJob, PresetPages, StartBackup
from stomptune.appliance.ui.menu.set_list_pages import SetListsPage
from stomptune.appliance.ui.menu.sound_check import SoundCheckPage
from stomptune.appliance.ui.midi_remote import MidiRemote
from stomptune.appliance.ui.state_editor import StateEditor
from stomptune.appliance.ui.views import Notice
from stomptune.appliance.ui.wording import current_text, label_text, note_names, value_text

__all__ = ["LOCKED_NOTICE", "BackupJob", "Menu", "StartBackup"]

# Pages that open from the rows of another, after its switch. Such a row shows and turns this everyday setting, if any.
_INNER_PAGES = {
    "Harmony": {SETTINGS[name].group: name for name in VOICE_SETTINGS},
    "Effects": {"Reverb": "reverb_db", "Echo": "echo_db", "Voice": "", "Tone": "", "In and out": ""},
}
LOCKED_NOTICE = Notice("Hold a knob to unlock", "Locked")


class Menu:
    def __init__(
        self,
        editor: StateEditor,
        faults: Faults,
        interface: Interface,
        remote: MidiRemote,
        stack: PageStack,
        finder: KeyFinder,
        start_backup: StartBackup | None,
    ) -> None:
        self._editor, self._faults, self._interface = editor, faults, interface
        self._stack, self._finder = stack, finder
        self._preset_pages = PresetPages(editor, remote, stack, start_backup)
        self._interface_pages = InterfacePages(interface, stack.enter, stack.back, stack.close)
        self._midi_pages = MidiPages(editor.store, remote, stack.enter, stack.back, stack.finish)

    @property
    def page(self) -> Page | None:
        return self._stack.top()

    def open(self) -> None:
        inner = {page for pages in _INNER_PAGES.values() for page in pages}
        groups = dict.fromkeys(setting.group for setting in SETTINGS.values() if setting.group not in inner)
        items = [
            *([Item("Faults", self._read_faults)] if self._faults.messages else []),
            Item("Presets", self._preset_pages.open),
            Item("Set lists", lambda: self._stack.enter(SetListsPage(self._editor, self._stack))),
            self._preset_pages.save_over_item(),
            Item("Find my key", self._finder.open),
            Item("Draw a scale", lambda: self._stack.enter(ScalePage(self._editor))),
            *(Item(group, partial(self._open_group, group)) for group in groups),
            *([Item("Interface", self._interface_pages.open)] if self._interface.playing_card else []),
            Item("Sound check", lambda: self._stack.enter(SoundCheckPage(self._keep_threshold, self.back))),
            Item("Lock panel", self._lock),
            Item("Exit", self.close),
        ]
        self.close()
        self._stack.enter(ListPage("Menu", items))

    def back(self) -> None:
        self._stack.back()

    def close(self) -> None:
        self._stack.close()

    def _read_faults(self) -> None:
        if self._faults.messages:
            self._stack.enter(ReadingPage(self._faults.messages, self.back))
        else:
            self._stack.finish("Faults", "None now")

    def _keep_threshold(self, threshold_db: float) -> None:
        guard = SETTINGS["bleed_guard"]
        self._editor.set(guard.name, threshold_db)
        self._stack.finish("Bleed guard", value_text(guard, threshold_db))

    def _lock(self) -> None:
        self._editor.set_locked(True)
        self._stack.finish(LOCKED_NOTICE.caption, LOCKED_NOTICE.text)

    def _open_group(self, group: str) -> None:
        items = [self._setting_item(each) for each in SETTINGS.values() if each.group == group]
        items[1:1] = (self._page_item(page, everyday) for page, everyday in _INNER_PAGES.get(group, {}).items())
        if group == SETTINGS["echo_note"].group:
            items.append(self._setting_item(SETTINGS["tempo_bpm"]))
        if group == SETTINGS["midi_mode"].group:
            items[:0] = self._midi_pages.items()
        self._stack.enter_list(group, items)

    def _page_item(self, page: str, everyday: str) -> Item:
        select = partial(self._open_group, page)
        if not everyday:
            return Item(page, select)
        return replace(self._setting_item(SETTINGS[everyday]), label=page, select=select)

    def _setting_item(self, setting: Setting) -> Item:
        return Item(
            label_text(setting, note_names(self._editor.settings_in_force)),
            select=lambda: self._stack.enter(ValuePage(self._editor, setting, self.back)),
            value=lambda: current_text(self._editor.settings_in_force, setting.name),
            change=lambda twist: self._editor.step(setting.name, twist.detents_for(setting)),
        )
