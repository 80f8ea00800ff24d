"""The settings, preset and lock as they are now, and the rules for changing them."""

from dataclasses import replace

from stomptune.appliance.settings.groups.scale import NOTE_SETTINGS
from stomptune.appliance.settings.kinds import Value
from stomptune.appliance.settings.notes import NOTE_NAMES
from stomptune.appliance.settings.presets import Preset
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.store import PedalState, Store

_NO_NOTE_EDITS = dict.fromkeys(NOTE_SETTINGS, "scale")


class StateEditor:
    def __init__(self, store: Store, state: PedalState) -> None:
        self.store = store
        self.state = state
        self._last_custom: Settings | None = None
        self._compared: tuple[Preset, Settings] | None = None
        self._edited = False

    @property
    def settings(self) -> Settings:
        return self.state.settings

    @property
    def preset(self) -> Preset | None:
        slot = self.state.preset_slot
        return None if slot is None else self.store.presets.get(slot)

    @property
    def preset_edited(self) -> bool:
        """Whether choosing the preset again would change anything."""
        preset = self.preset
        if preset is None:
            return False
        if self._compared is None or self._compared[0] is not preset or self._compared[1] is not self.settings:
            self._compared = (preset, self.settings)
            self._edited = preset.applied_to(self.settings) != self.settings
        return self._edited

    def step(self, name: str, detents: int) -> None:
        self.set(name, SETTINGS[name].kind.step(self.settings[name], detents))

    def set(self, name: str, value: Value) -> None:
        """Change one setting as a player would. A custom scale follows the key, and does not spoil other scales."""
        if value == self.settings[name]:
            return
        texts = {name: SETTINGS[name].kind.format(value)}
        is_custom = self.settings["scale"] == "custom"
        if name == "key" and is_custom:
            texts |= _notes_moved(self.settings, texts["key"])
        elif name == "scale" and is_custom:
            self._last_custom = self.settings
            texts |= _NO_NOTE_EDITS
        elif name == "scale" and value == "custom" and self._last_custom and not has_note_edits(self.settings):
            texts |= _notes_moved(self._last_custom, self.settings.text("key"))
        self.change(texts)

    def change(self, texts: dict[str, str]) -> None:
        self.state = replace(self.state, settings=self.settings.changed(texts))

    def set_locked(self, locked: bool) -> None:
        self.state = replace(self.state, locked=locked)

    def load_preset(self, slot: int) -> None:
        """An empty slot changes nothing."""
        if preset := self.store.presets.get(slot):
            if self.settings["scale"] == "custom":
                self._last_custom = self.settings  # the preset may bring a scale of its own
            self.state = replace(self.state, settings=preset.applied_to(self.settings), preset_slot=slot)

    def next_filled_slot(self) -> int | None:
        slots, current = sorted(self.store.presets), self.state.preset_slot
        return next((slot for slot in slots if current is None or slot > current), slots[0] if slots else None)

    def previous_filled_slot(self) -> int | None:
        slots, current = sorted(self.store.presets, reverse=True), self.state.preset_slot
        return next((slot for slot in slots if current is None or slot < current), slots[0] if slots else None)

    def save_preset(self, slot: int, name: str, with_scale: bool) -> None:
        held = self.store.presets.get(slot, Preset(name, {}))
        self.store.save_preset(slot, held.saved_again(name, self.settings, with_scale))
        self.state = replace(self.state, preset_slot=slot)

    def rename_preset(self, slot: int, name: str) -> None:
        if preset := self.store.presets.get(slot):  # another process may have emptied it meanwhile
            self.store.save_preset(slot, replace(preset, name=name))

    def reset_preset(self, slot: int) -> None:
        """The sound stays as it is."""
        self.store.reset_preset(slot)
        if slot == self.state.preset_slot and slot not in self.store.presets:
            self.state = replace(self.state, preset_slot=None)

    def factory_reset(self) -> None:
        self.store.factory_reset()
        self.state, self._last_custom = self.store.state, None


def has_note_edits(settings: Settings) -> bool:
    return any(settings[name] != "scale" for name in NOTE_SETTINGS)


def _notes_moved(settings: Settings, key: str) -> dict[str, str]:
    semitones = NOTE_NAMES.index(key) - NOTE_NAMES.index(settings.text("key"))
    return {NOTE_SETTINGS[(index + semitones) % 12]: settings.text(name) for index, name in enumerate(NOTE_SETTINGS)}
