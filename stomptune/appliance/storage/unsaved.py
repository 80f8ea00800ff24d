"""The owner's changes to presets, set lists and the MIDI setup, until the flash has them."""

from dataclasses import dataclass, field, replace

from stomptune.appliance.midi.midi_setup import MidiEdit
from stomptune.appliance.settings.presets import FACTORY_PRESETS, SLOT_COUNT, Preset
from stomptune.appliance.settings.set_lists import LIST_COUNT, SetList
from stomptune.appliance.storage.slot_changes import SlotChanges, left_to_save, with_slot_changes
from stomptune.appliance.storage.store_format import Contents


@dataclass(frozen=True)
class Unsaved:
    presets: SlotChanges[Preset] = field(default_factory=dict)
    set_lists: SlotChanges[SetList] = field(default_factory=dict)
    midi: tuple[MidiEdit, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.presets or self.set_lists or self.midi)

    def laid_over(self, stored: Contents) -> Contents:
        presets, moves = with_slot_changes(stored.presets, self.presets, range(len(FACTORY_PRESETS), SLOT_COUNT))
        set_lists, list_moves = with_slot_changes(stored.set_lists, self.set_lists, range(LIST_COUNT))
        if moves:  # a stored song meant the preset that has had to move
            set_lists = {
                slot: each.with_slots_moved(moves) if each in stored.set_lists.values() else each
                for slot, each in set_lists.items()
            }
        state = stored.state
        if state.place is not None and state.place.set_list in list_moves:
            state = replace(state, place=state.place._replace(set_list=list_moves[state.place.set_list]))
        return replace(stored, state=state, presets=presets, set_lists=set_lists, midi=stored.midi.edited(self.midi))

    def without(self, saved: "Unsaved") -> "Unsaved":
        return Unsaved(
            left_to_save(self.presets, saved.presets),
            left_to_save(self.set_lists, saved.set_lists),
            tuple(edit for edit in self.midi if edit not in saved.midi),
        )
