"""How a step in a preset file names its sound, and which slot that means on this pedal."""

from collections import Counter
from collections.abc import Mapping

from stomptune.appliance.settings.presets import (
    SLOT_COUNT,
    Preset,
    factory_bank,
    find_slot,
    is_from_factory,
    is_untouched,
    with_factory_presets,
)
from stomptune.appliance.settings.set_lists import DEFAULT_SOUND
from stomptune.appliance.storage.file_fields import importable_name
from stomptune.support.errors import UserError
from stomptune.support.spelling import as_name, did_you_mean, quoted
from stomptune.support.typed_toml import toml_string

_DEFAULT = "default"
_LONGEST_WRITTEN_NAME = 40  # a longer one would hide the rest of a step's line


def written_sounds(presets: Mapping[int, Preset]) -> dict[int, str]:
    """Each sound's value in TOML: its name where that can mean nothing else, or else its number."""
    bank = with_factory_presets(presets)
    uses = Counter(["", _DEFAULT, *(as_name(importable_name(preset.name)) for preset in bank.values())])
    sounds = {DEFAULT_SOUND: toml_string(_DEFAULT)}
    for slot, preset in bank.items():
        name = importable_name(preset.name)
        is_clear = uses[as_name(name)] == 1 and len(toml_string(name).encode()) <= _LONGEST_WRITTEN_NAME
        sounds[slot] = toml_string(name) if is_clear else str(slot + 1)
    return sounds


def own_presets(presets: Mapping[int, Preset]) -> dict[int, Preset]:
    """An untouched factory preset is nobody's work: it replaces nothing, and goes on following later releases."""
    return {slot: preset for slot, preset in presets.items() if not is_untouched(slot, preset)}


class SoundFinder:
    """Looks among the presets that the pedal will have after the import, the file's first."""

    def __init__(self, in_file: Mapping[int, Preset], stored: Mapping[int, Preset], used_slots: set[int]) -> None:
        """Songs use `used_slots`, so they are not spare even if their presets have been deleted."""
        self._bank = with_factory_presets({**stored, **own_presets(in_file)})
        self._in_file = {slot: self._bank[slot] for slot, each in in_file.items() if self._bank[slot].name == each.name}
        self._used_slots = used_slots
        self._found: dict[str, int] = {}
        self.brought_back: dict[int, Preset] = {}  # factory presets that a song names and the owner has saved over

    def slot(self, text: str, is_quoted: bool) -> int:
        """Raises UserError."""
        if not is_quoted and text.isdecimal():
            return self._numbered(text)
        if text not in self._found:
            self._found[text] = self._named(text)
        return self._found[text]

    def _numbered(self, text: str) -> int:
        if int(text) - 1 not in self._bank:
            raise self._missing(text, "")
        return int(text) - 1

    def _named(self, text: str) -> int:
        typed = as_name(text)
        if typed == _DEFAULT:
            return DEFAULT_SOUND
        for bank in (self._in_file, self._bank):
            if named := {slot: each for slot, each in bank.items() if typed and as_name(each.name) == typed}:
                return _only_slot(text, named)
        for preset in factory_bank().values():
            if as_name(preset.name) == typed:
                return self._bring_back(preset)
        if (slot := find_slot(text, self._bank)) is not None:
            return slot
        names = {as_name(each.name): quoted(each.name) for each in self._bank.values()}
        raise self._missing(text, did_you_mean(text, names | {_DEFAULT: quoted(_DEFAULT)}))

    def _bring_back(self, preset: Preset) -> int:
        for slot in range(SLOT_COUNT):
            if slot not in self._bank and slot not in self._used_slots:
                self._bank[slot] = self.brought_back[slot] = preset
                return slot
        raise UserError(
            f"The factory's {quoted(preset.name)} has been saved over, and no slot is empty. "
            "Reset one preset, or name another sound."
        )

    @staticmethod
    def _missing(text: str, guess: str) -> UserError:
        mend = guess or " Add it to this file, or use one that `stomptune presets list` shows."
        return UserError(f"There is no preset {quoted(text)}.{mend}")


def _only_slot(text: str, named: Mapping[int, Preset]) -> int:
    """The owner's presets come before the factory's, and the exact spelling before others."""
    slots = [slot for slot in named if not is_from_factory(named[slot])] or list(named)
    first, *others = [slot for slot in slots if named[slot].name == text] or slots
    for other in others:
        if named[other] != named[first]:
            raise UserError(
                f"Presets {first + 1} and {other + 1} are both called {quoted(text)}. "
                f"Give the number, like sound = {first + 1}."
            )
    return first
