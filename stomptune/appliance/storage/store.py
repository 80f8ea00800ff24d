"""The presets, set lists and last state: held in memory, and saved late and seldom, off the caller's thread."""

import logging
import math
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from stomptune.appliance.midi.midi_setup import MidiEdit, MidiSetup
from stomptune.appliance.settings.presets import SLOT_COUNT, Preset, with_factory_presets
from stomptune.appliance.settings.set_lists import LIST_COUNT, SetList
from stomptune.appliance.storage import store_faults
from stomptune.appliance.storage.pedal_state import PedalState, with_changes, with_place_kept
from stomptune.appliance.storage.preset_file import PresetFile, read_preset_file, write_preset_file
from stomptune.appliance.storage.slot_changes import with_change
from stomptune.appliance.storage.sound_names import own_presets
from stomptune.appliance.storage.store_copies import (
    Copies,
    Reading,
    StoreTooBig,
    judge_copies,
    read_copies,
    write_copies,
)
from stomptune.appliance.storage.store_format import Contents
from stomptune.appliance.storage.unsaved import Unsaved
from stomptune.drivers.system.flash import Flash, FolderFlash
from stomptune.support.errors import UserError
from stomptune.support.paths import state_folder

__all__ = ["PedalState", "Store", "open_store"]

log = logging.getLogger(__name__)

QUIET_SECONDS = 3.0  # the state is saved once it has been still for this long
LONGEST_WAIT_SECONDS = 30.0  # or after this long, if it never is
RETRY_SECONDS = 10.0
REFRESH_SECONDS = 2.0  # how often to look for presets that another process saved
_HUNG_SECONDS = 30.0  # an SD card can stall for seconds


class Store:
    """Called from one thread at a time.

    A save applies only this process's changes, under a lock, to what the flash holds at that moment.
    So an import, a late partition and a running pedal never undo each other.
    """

    def __init__(self, flash: Flash) -> None:
        self._flash = flash
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="store")
        self._job: Future[None] | None = None
        self._memory_lock = threading.Lock()  # never held while the flash is in use
        self._saved = Contents()
        self._unsaved = Unsaved()
        self._current = Contents()  # with the unsaved changes
        self._resets_asked = self._resets_saved = 0
        self._presets = with_factory_presets({})
        self._reading: Reading = {}
        self._copies = Copies()
        self._write_fault: str | None = None
        self._look()
        self._state = self._basis = self._ticked_state = self._saved.state
        self._first_change_seconds = self._last_change_seconds = math.inf
        self._last_save_seconds = self._last_refresh_seconds = -math.inf

    @property
    def presets(self) -> Mapping[int, Preset]:
        """The filled slots, in order."""
        return self._presets

    @property
    def midi_setup(self) -> MidiSetup:
        return self._current.midi

    @property
    def set_lists(self) -> Mapping[int, SetList]:
        """The filled slots, in order."""
        return self._current.set_lists

    @property
    def has_own_presets(self) -> bool:
        return self._presets != with_factory_presets({}) or bool(self.set_lists)

    @property
    def state(self) -> PedalState:
        """What is stored, with the changes that are still to be saved."""
        return self._state if self._is_resetting else with_changes(self._saved.state, self._basis, self._state)

    @property
    def basis(self) -> PedalState:
        """What the caller's state was when it was last saved or read. Only what differs from this is saved."""
        return self._basis

    @property
    def _is_resetting(self) -> bool:
        return self._resets_asked != self._resets_saved

    @property
    def fault(self) -> str | None:
        return store_faults.worst_fault(self._copies, self._write_fault, has_good_copy=bool(self._saved.generation))

    @property
    def is_unreadable(self) -> bool:
        """Whether the flash may hold presets of the owner's that `presets` lacks."""
        copies = self._copies
        return copies.newer or (not copies.whole and (copies.forbidden or bool(copies.damaged)))

    def remember(self, state: PedalState) -> None:
        self._state = state

    def resume(self, basis: PedalState) -> None:
        """Takes over from a process whose `basis` this was. The flash may have changed since."""
        self._state = self._basis = self._ticked_state = basis

    def catch_up(self, live: PedalState) -> PedalState:
        """`live` with what others have stored meanwhile, or `live` itself if that is nothing. Go on from the result."""
        is_busy = self._job is not None and not self._job.done()
        stored = self._saved.state
        if is_busy or self._is_resetting or stored is self._basis:
            return live
        basis, self._basis = self._basis, stored
        if stored == basis:
            return live
        self._state = with_changes(stored, basis, self._state)
        return with_changes(stored, basis, live)

    def save_preset(self, slot: int, preset: Preset) -> None:
        self._change_slot(slot, preset)

    def reset_preset(self, slot: int) -> None:
        self._change_slot(slot, None)

    def save_set_list(self, slot: int, set_list: SetList | None) -> None:
        """None empties the slot."""
        if not 0 <= slot < LIST_COUNT:
            raise ValueError(f"set lists run from 0 to {LIST_COUNT - 1}")
        with self._memory_lock:
            changes = with_change(self._unsaved.set_lists, self._saved.set_lists, slot, set_list)
            self._unsaved = replace(self._unsaved, set_lists=changes)
            self._apply_unsaved()

    def change_midi_setup(self, edit: MidiEdit) -> None:
        """Saved at once, to whatever the flash then holds. An edit must do no harm if it is made twice."""
        with self._memory_lock:
            self._unsaved = replace(self._unsaved, midi=(*self._unsaved.midi, edit))
            self._apply_unsaved()

    def factory_reset(self) -> None:
        self.remember(PedalState())
        with self._memory_lock:
            self._resets_asked += 1
            self._unsaved = Unsaved()
            self._apply_unsaved()

    def exported(self) -> PresetFile:
        return replace(PresetFile.of(self.presets, self.state), midi=self.midi_setup, set_lists=self.set_lists)

    def export_presets(self, path: Path) -> Path | None:
        """Returns where an older file has been moved to, if there was one. Raises UserError."""
        return write_preset_file(path, self.exported())

    def import_presets(self, path: Path) -> Mapping[int, Preset]:
        return self.import_file(path).presets

    def import_file(self, path: Path) -> PresetFile:
        """Takes in what the file names, saves at once and returns what it held; or raises UserError."""
        self.wait()
        self._look()  # a song may name a preset that another process has just saved
        if self._copies.newer or self._copies.forbidden:
            raise UserError(f"{path} was not imported. {self.fault}")
        file = read_preset_file(path, self._current)

        def changed(stored: Contents) -> Contents:
            presets = {**stored.presets, **own_presets(file.presets)}
            state = file.applied_to(stored.state)
            state = with_place_kept(state, stored.set_lists, file.set_lists, with_factory_presets(presets))
            return replace(
                _with_state(stored, state),
                presets=presets,
                midi=stored.midi.overlaid(file.midi),
                set_lists={**stored.set_lists, **file.set_lists},
            )

        self.flush()
        if not self._write(changed):
            raise UserError(f"{path} was not imported. {self.fault}")
        return file

    def tick(self, now_seconds: float) -> None:
        """Starts whatever is due, and never waits for the flash."""
        if self._state is not self._ticked_state and self._state != self._ticked_state:
            self._first_change_seconds = min(self._first_change_seconds, now_seconds)
            self._last_change_seconds = now_seconds
        self._ticked_state = self._state
        if self._job is not None and not self._job.done():
            if now_seconds >= max(self._last_save_seconds, self._last_refresh_seconds) + _HUNG_SECONDS:
                self._write_fault = store_faults.HUNG
            return
        if self._save_is_due(now_seconds):
            self._first_change_seconds = self._last_change_seconds = math.inf
            self._last_save_seconds = now_seconds
            self._job = self._worker.submit(self._save, self._state, self._unsaved, self._resets_asked)
        elif now_seconds >= self._last_refresh_seconds + REFRESH_SECONDS:
            self._last_refresh_seconds = now_seconds
            self._job = self._worker.submit(self._look)

    def wait(self) -> None:
        """Until the work that `tick` started is done."""
        job, self._job = self._job, None
        if job is not None:
            job.result()

    def flush(self) -> None:
        """Saves now, and waits. A failure shows in `fault`."""
        self.wait()
        self._save(self._state, self._unsaved, self._resets_asked)

    def close(self) -> None:
        self.flush()
        self._worker.shutdown()

    def _save_is_due(self, now_seconds: float) -> bool:
        if self._write_fault:
            return now_seconds >= self._last_save_seconds + RETRY_SECONDS
        if self._unsaved or self._is_resetting or self._state.place != self._basis.place:
            return True
        return now_seconds >= min(
            self._last_change_seconds + QUIET_SECONDS, self._first_change_seconds + LONGEST_WAIT_SECONDS
        )

    def _change_slot(self, slot: int, preset: Preset | None) -> None:
        if not 0 <= slot < SLOT_COUNT:
            raise ValueError(f"slots run from 0 to {SLOT_COUNT - 1}")
        with self._memory_lock:
            changes = with_change(self._unsaved.presets, self._saved.presets, slot, preset)
            self._unsaved = replace(self._unsaved, presets=changes)
            self._apply_unsaved()

    def _apply_unsaved(self) -> None:
        self._current = self._unsaved.laid_over(Contents() if self._is_resetting else self._saved)
        self._presets = with_factory_presets(self._current.presets)

    def _look(self) -> None:
        try:
            self._refresh()
        except Exception:
            self._report_unexpected_error()

    def _report_unexpected_error(self) -> None:
        if self._write_fault != store_faults.UNEXPECTED:  # once, not at every retry
            log.exception("The store met an unexpected error.")
        self._write_fault = store_faults.UNEXPECTED

    def _refresh(self) -> None:
        reading = read_copies(self._flash)
        if reading != self._reading:
            copies = judge_copies(reading)
            with self._memory_lock:
                self._reading, self._copies, self._saved = reading, copies, copies.latest or self._saved
                self._apply_unsaved()

    def _save(self, state: PedalState, unsaved: Unsaved, resets_asked: int) -> None:
        is_reset, seen = resets_asked != self._resets_saved, self._saved

        def changed(stored: Contents) -> Contents:
            if is_reset:
                return unsaved.laid_over(Contents(stored.generation, state))
            merged = unsaved.laid_over(stored)  # first, as it may move the stored place
            own = with_changes(merged.state, self._basis, state)
            if state.place != self._basis.place:  # a step may have been taken in a list that an import had replaced
                presets = with_factory_presets(merged.presets)
                own = with_place_kept(own, unsaved.laid_over(seen).set_lists, merged.set_lists, presets)
            return _with_state(merged, own)

        if not unsaved and not is_reset and state == self._basis:
            self._write_fault = None
        elif self._write(changed):
            with self._memory_lock:
                self._basis, self._resets_saved = state, resets_asked
                self._unsaved = self._unsaved.without(unsaved)
                self._apply_unsaved()

    def _write(self, changed: Callable[[Contents], Contents]) -> bool:
        try:
            with self._flash.locked():
                self._refresh()
                if self._copies.newer or self._copies.forbidden:
                    self._write_fault = self.fault
                    return False
                before = self._saved
                after = changed(before)
                if after != before or self.fault:
                    self._write_both(replace(after, generation=before.generation + 1))
        except OSError as error:
            self._write_fault = store_faults.of_failed_write(error)
            return False
        except StoreTooBig:
            self._write_fault = store_faults.TOO_BIG
            return False
        except Exception:
            self._report_unexpected_error()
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


def _with_state(stored: Contents, state: PedalState) -> Contents:
    """A later release's value for a setting lasts until that setting is changed here."""
    later_texts = {
        name: text
        for name, text in stored.later_texts.items()
        if state.settings.get(name) == stored.state.settings.get(name)
    }
    return replace(stored, state=state, later_texts=later_texts)


def open_store(folder: Path | None = None) -> Store:
    """Never raises, and writes nothing until something changes."""
    return Store(FolderFlash(state_folder() if folder is None else folder))
