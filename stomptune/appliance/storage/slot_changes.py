"""Changes to the slots of presets or set lists that are waiting to be saved."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

Held = TypeVar("Held")


@dataclass(frozen=True)
class SlotChange(Generic[Held]):
    held: Held | None  # None empties the slot, or puts it back to the factory's
    replaced: Held | None  # the stored one that the player could see there


SlotChanges = Mapping[int, SlotChange[Held]]


def with_change(
    changes: SlotChanges[Held], stored: Mapping[int, Held], slot: int, held: Held | None
) -> SlotChanges[Held]:
    replaced = changes[slot].replaced if slot in changes else stored.get(slot)
    return {**changes, slot: SlotChange(held, replaced)}


def left_to_save(changes: SlotChanges[Held], saved: SlotChanges[Held]) -> SlotChanges[Held]:
    """Those that were made while the flash was busy with `saved`."""
    return {
        slot: replace(change, replaced=saved[slot].held) if slot in saved else change
        for slot, change in changes.items()
        if saved.get(slot) is not change
    }


def with_slot_changes(
    stored: Mapping[int, Held], changes: SlotChanges[Held], spare_slots: Iterable[int]
) -> tuple[dict[int, Held], dict[int, int]]:
    """What the player never saw, as on a late partition, is not reset, and moves if it is saved over.

    Also returns those moves, from the old slot to the new.
    """
    slots = dict(stored)
    displaced = []
    for slot, change in changes.items():
        is_unseen = slot in stored and stored[slot] not in (change.replaced, change.held)
        if change.held is not None:
            displaced += [slot] if is_unseen else []
            slots[slot] = change.held
        elif not is_unseen:
            slots.pop(slot, None)
    empty_slots = (slot for slot in spare_slots if slot not in slots and slot not in changes)
    moves = dict(zip(displaced, empty_slots, strict=False))
    return dict(sorted((slots | {new: stored[old] for old, new in moves.items()}).items())), moves
