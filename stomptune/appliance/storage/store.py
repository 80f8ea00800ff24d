"""The presets and the last state: held in memory, and saved late and seldom, off the caller's thread."""

import errno
import math
import threading
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from stomptune.appliance.settings.presets import SLOT_COUNT, Preset, with_factory_presets
from stomptune.appliance.storage.preset_file import read_preset_file, write_preset_file
from stomptune.appliance.storage.store_copies import Copies, Reading, judge_copies, read_copies, write_copies
from stomptune.appliance.storage.store_format import Contents, PedalState, known_texts
from stomptune.drivers.system.flash import Flash, FolderFlash
from stomptune.support.errors import UserError
from stomptune.support.paths import state_folder

__all__ = ["PedalState", "Store", "open_store"]

QUIET_SECONDS = 3.0  # the state is saved once it has been still for this long
LONGEST_WAIT_SECONDS = 30.0  # or after this long, if it never is
RETRY_SECONDS = 10.0
REFRESH_SECONDS = 2.0  # how often to look for presets that another process saved
_HUNG_SECONDS = 30.0  # an SD card can stall for seconds

_READ_ONLY = "Cannot save: storage is read-only."
_FULL = "Cannot save: storage is full. Free some space."
_FORBIDDEN = "Cannot save: no permission. Check the folder's owner."
_WRITE_FAULTS = {
    errno.EROFS: _READ_ONLY,
    errno.ENOSPC: _FULL,
    errno.EDQUOT: _FULL,
    errno.EACCES: _FORBIDDEN,
    errno.EPERM: _FORBIDDEN,
    errno.EAGAIN: "Cannot save: storage is busy. Try again.",
    **dict.fromkeys((errno.EEXIST, errno.ENOTDIR, errno.ENOENT), "Cannot save: no folder. Check STOMPTUNE_STATE_DIR."),
}

SlotChanges = Mapping[int, Preset | None]  # None puts a slot back to the factory's


class Store:
    """Called from one thread at a time.

    A save applies only this process's changes, under a lock, to what the flash holds at that moment.
    So an import and a running pedal never undo each other.
    """

    def __init__(self, flash: Flash) -> None:
        self._flash = flash
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="store")
        self._job: Future[None] | None = None
        self._memory_lock = threading.Lock()  # never held while the flash is in use
        self._saved = Contents()
        self._unsaved_slots: SlotChanges = {}
        self._presets = with_factory_presets({})
        self._reading: Reading = {}
        self._copies = Copies()
        self._write_fault: str | None = None
        self._refresh()
        self._state = self._saved_state = self._ticked_state = self._saved.state
        self._first_change_seconds = self._last_change_seconds = math.inf
        self._last_save_seconds = self._last_refresh_seconds = -math.inf

    @property
    def presets(self) -> Mapping[int, Preset]:
        """The filled slots, in order."""
        return self._presets

    @property
    def has_own_presets(self) -> bool:
        return self._presets != with_factory_presets({})

    @property
    def state(self) -> PedalState:
        return self._state

    @property
    def fault(self) -> str | None:
        copies = self._copies
        if copies.newer:
            return "Presets are from a newer version. Update to save."
        if copies.forbidden:
            return "Cannot read presets: no permission. Check the files' owner."
        if self._write_fault or not copies.damaged:
            return self._write_fault
        if self._saved.generation:
            return "Saved settings were damaged. Using the last good copy."
        return "Saved settings were damaged. Using defaults."

    @property
    def is_unreadable(self) -> bool:
        """Whether the flash may hold presets of the owner's that `presets` lacks."""
        copies = self._copies
        return copies.newer or (not copies.whole and (copies.forbidden or bool(copies.damaged)))

    def remember(self, state: PedalState) -> None:
        self._state = state

    def save_preset(self, slot: int, preset: Preset) -> None:
        self._change_slots({slot: preset})

    def reset_preset(self, slot: int) -> None:
        self._change_slots({slot: None})

    def factory_reset(self) -> None:
        self.remember(PedalState())
        self._change_slots(dict.fromkeys(range(SLOT_COUNT)))

    def export_presets(self, path: Path) -> None:
        """Raises UserError."""
        write_preset_file(path, self.presets)

    def import_presets(self, path: Path) -> Mapping[int, Preset]:
        """Fills the slots that the file names, saves at once and returns them; or raises UserError."""
        imported = read_preset_file(path)
        factory = with_factory_presets({})
        self.flush()
        # An unchanged factory preset stays the factory's, and so follows later releases.
        if not self._write({slot: None if each == factory.get(slot) else each for slot, each in imported.items()}):
            raise UserError(f"{path} was not imported. {self.fault}")
        return imported

    def tick(self, now_seconds: float) -> None:
        """Starts whatever is due, and never waits for the flash."""
        if self._state is not self._ticked_state and self._state != self._ticked_state:
            self._first_change_seconds = min(self._first_change_seconds, now_seconds)
            self._last_change_seconds = now_seconds
        self._ticked_state = self._state
        if self._job is not None and not self._job.done():
            if now_seconds >= max(self._last_save_seconds, self._last_refresh_seconds) + _HUNG_SECONDS:
                self._write_fault = "Cannot save: storage does not answer. Check the SD card."
            return
        if self._save_is_due(now_seconds):
            self._first_change_seconds = self._last_change_seconds = math.inf
            self._last_save_seconds = now_seconds
            self._job = self._worker.submit(self._save, self._state)
        elif now_seconds >= self._last_refresh_seconds + REFRESH_SECONDS:
            self._last_refresh_seconds = now_seconds
            self._job = self._worker.submit(self._refresh)

    def wait(self) -> None:
        """Until the work that `tick` started is done."""
        job, self._job = self._job, None
        if job is not None:
            job.result()

    def flush(self) -> None:
        """Saves now, and waits. A failure shows in `fault`."""
        self.wait()
        self._save(self._state)

    def close(self) -> None:
        self.flush()
        self._worker.shutdown()

    def _save_is_due(self, now_seconds: float) -> bool:
        if self._write_fault:
            return now_seconds >= self._last_save_seconds + RETRY_SECONDS
        return bool(self._unsaved_slots) or now_seconds >= min(
            self._last_change_seconds + QUIET_SECONDS, self._first_change_seconds + LONGEST_WAIT_SECONDS
        )

    def _change_slots(self, changes: SlotChanges) -> None:
        if not all(0 <= slot < SLOT_COUNT for slot in changes):
            raise ValueError(f"slots run from 0 to {SLOT_COUNT - 1}")
        with self._memory_lock:
            self._unsaved_slots = {**self._unsaved_slots, **changes}
            self._list_presets()

    def _list_presets(self) -> None:
        own = _changed(self._saved.presets, self._unsaved_slots)
        self._presets = with_factory_presets(
            {slot: Preset(preset.name, known_texts(preset.texts)) for slot, preset in own.items()}
        )

    def _refresh(self) -> None:
        reading = read_copies(self._flash)
        if reading != self._reading:
            copies = judge_copies(reading)
            with self._memory_lock:
                self._reading, self._copies, self._saved = reading, copies, copies.latest or self._saved
                self._list_presets()

    def _save(self, state: PedalState) -> None:
        slots = self._unsaved_slots
        new_state = None if state == self._saved_state else state
        if not slots and new_state is None:
            self._write_fault = None
        elif self._write(slots, new_state):
            self._saved_state = state
            with self._memory_lock:
                self._unsaved_slots = {
                    slot: preset
                    for slot, preset in self._unsaved_slots.items()
                    if slot not in slots or slots[slot] is not preset  # changed again while the flash was busy
                }

    def _write(self, slots: SlotChanges, state: PedalState | None = None) -> bool:
        try:
            with self._flash.locked():
                self._refresh()
                if self._copies.newer or self._copies.forbidden:
                    self._write_fault = self.fault
                    return False
                before = self._saved
                after = replace(before, presets=_changed(before.presets, slots), state=state or before.state)
                if after != before or self.fault:
                    self._write_both(replace(after, generation=before.generation + 1))
        except OSError as error:
            self._write_fault = _WRITE_FAULTS.get(error.errno or 0, "Cannot save: storage error. Check the SD card.")
            return False
        self._write_fault = None
        return True

    def _write_both(self, contents: Contents) -> None:
        try:
            write_copies(self._flash, self._copies, contents)
        except OSError:
            self._refresh()
            if self._saved.generation != contents.generation:  # with one copy written, the save has happened
                raise
        self._refresh()


def _changed(presets: Mapping[int, Preset], changes: SlotChanges) -> dict[int, Preset]:
    return {slot: preset for slot, preset in {**presets, **changes}.items() if preset is not None}


def open_store(folder: Path | None = None) -> Store:
    """Never raises, and writes nothing until something changes."""
    return Store(FolderFlash(state_folder() if folder is None else folder))
