"""What a footswitch or a learnt CC can do."""

from collections.abc import Callable, Hashable, Mapping
from typing import Protocol

from stomptune.appliance.settings.groups.show import MOVES, TOGGLED_SETTINGS
from stomptune.appliance.ui.foot.show import Show
from stomptune.appliance.ui.foot.tap_tempo import TapTempo
from stomptune.appliance.ui.home_view import ALWAYS_SHOWN, preset_notice, setting_notice, tempo_notice
from stomptune.appliance.ui.state_editor import StateEditor
from stomptune.appliance.ui.views import Notice

_HELD_SETTINGS = {"harmony_held": "harmony", "talk_held": "talk", "effects_held": "effects"}


class Finder(Protocol):
    """The page of Find my key."""

    @property
    def is_open(self) -> bool: ...

    def open(self) -> None: ...

    def select(self) -> None: ...


class Actions:
    """A `holder` is whatever is held down, so that one release does not end another's action."""

    def __init__(
        self, editor: StateEditor, announce: Callable[[Notice | None], None], clock: Callable[[], float], finder: Finder
    ) -> None:
        self._editor, self._announce, self._clock = editor, announce, clock
        self._show, self._finder = Show(editor), finder
        self._taps = TapTempo()
        self._first_note_holders: set[Hashable] = set()

    @property
    def plays_first_note(self) -> bool:
        return bool(self._first_note_holders)

    @property
    def is_finding_key(self) -> bool:
        return self._finder.is_open

    def start(self, action: str, holder: Hashable, pressed_seconds: float | None = None) -> dict[str, str]:
        """Returns what `take_back` needs."""
        settings = self._editor.settings
        if action in MOVES:
            self._move(action)
        elif action == "find_key":
            (self._finder.select if self._finder.is_open else self._finder.open)()
        elif action == "tap_tempo":
            self._tap(self._clock() if pressed_seconds is None else pressed_seconds)
        elif action == "first_note":
            self._first_note_holders.add(holder)
        elif name := _HELD_SETTINGS.get(action):
            return self._switch(name, "on")
        elif name := TOGGLED_SETTINGS.get(action):
            name = "talk" if settings["talk"] == "on" else name  # or it would change the sound unheard
            return self._switch(name, "off" if settings[name] == "on" else "on")
        return {}

    def end(self, action: str, holder: Hashable) -> None:
        """The foot has lifted from one of HELD_ACTIONS."""
        self._first_note_holders.discard(holder)
        if name := _HELD_SETTINGS.get(action):
            self._switch(name, "off")

    def take_back(self, before: Mapping[str, str], holder: Hashable) -> None:
        self._first_note_holders.discard(holder)
        for name, text in before.items():
            self._switch(name, text)

    def choose_preset(self, slot: int) -> None:
        self._editor.load_preset(slot)
        self._announce(preset_notice(slot, self._editor.store.presets.get(slot)))

    def _switch(self, name: str, text: str) -> dict[str, str]:
        before = {name: self._editor.settings.text(name)}
        self._editor.set(name, text)
        if name != "correction":  # a preset's name, just chosen, may stay
            self._announce(None if name in ALWAYS_SHOWN else setting_notice(self._editor.settings, name))
        return before

    def _tap(self, seconds: float) -> None:
        editor, bpm = self._editor, self._taps.tap(seconds)
        if bpm and editor.settings["echo_note"] == "off":  # or the tempo would not be heard
            editor.set("echo_note", "1/4")
        if bpm and not editor.clock_bpm:
            editor.set("tempo_bpm", float(bpm))
        self._announce(tempo_notice(editor, is_tapped=bpm is not None))

    def _move(self, action: str) -> None:
        editor = self._editor
        if editor.set_list is not None:
            self._announce(self._show.move(action, self._clock()))
        elif (slot := editor.next_filled_slot() if "next" in action else editor.previous_filled_slot()) is None:
            self._announce(Notice("Presets of your own", "None yet"))
        else:
            editor.set("talk", "off")
            self.choose_preset(slot)
