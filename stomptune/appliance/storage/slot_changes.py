"""Changes to the presets' slots that are waiting to be saved."""

from collections.abc import Mapping
from dataclasses import dataclass

from stomptune.appliance.settings.presets import SLOT_COUNT, Preset, with_factory_presets


@dataclass(frozen=True)
class SlotChange:
    preset: Preset | None  # None puts the slot back to the factory's
    replaced: Preset | None  # the stored preset that the player could see there


def with_slot_changes(stored: Mapping[int, Preset], changes: Mapping[int, SlotChange]) -> dict[int, Preset]:
    """A preset that the player never saw, as on a late partition, is not reset, and moves if it is saved over."""
    presets = dict(stored)
    displaced = []
    for slot, change in changes.items():
        is_unseen = slot in stored and stored[slot] not in (change.replaced, change.preset)
        if change.preset is not None:
            displaced += [stored[slot]] if is_unseen else []
            presets[slot] = change.preset
        elif not is_unseen:
            presets.pop(slot, None)
    filled = with_factory_presets(presets)
    empty_slots = (slot for slot in range(SLOT_COUNT) if slot not in filled and slot not in changes)
    return presets | dict(zip(empty_slots, displaced, strict=False))
