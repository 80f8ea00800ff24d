"""The image's storage chores, on a thread of their own: news of the data partition, import at boot, and export."""

import logging
import queue
import time
from collections.abc import Callable
from pathlib import Path

from stomptune.appliance.daemon.control.hub import ControlHub
from stomptune.appliance.daemon.control.workers import Worker
from stomptune.appliance.storage.backup import Backup
from stomptune.appliance.storage.store import Store
from stomptune.appliance.ui.menu.tree import BackupJob
from stomptune.appliance.ui.views import Notice
from stomptune.support.errors import UserError

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.2
_RESULT_SECONDS = 4.0
_LONGEST_JOB_SECONDS = 90.0
_PENDING_FAULT = "Still checking the storage. Your presets will follow."
_OUTCOME_FAULTS = {
    "repaired": "Storage was damaged and has been repaired. Check your presets.",
    "remade": "Storage was beyond repair and has been erased and remade.",
    "unavailable": "No storage, so nothing is saved. Reflash or replace the SD card.",
}


class BackupWorker(Worker):
    device = "storage"  # what hangs it is the SD card, on which a new process might not even start

    def __init__(
        self,
        hub: ControlHub,
        store: Store,
        backup: Backup,
        outcome_file: Path,
        jobs: queue.SimpleQueue[BackupJob],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        super().__init__(hub)
        self._store, self._backup, self._outcome_file, self._jobs = store, backup, outcome_file, jobs
        self._clock = clock
        self._is_settled = False

    def _serve(self) -> None:
        while not self._stopping.is_set():
            self.step()
            self._still_here(_LONGEST_JOB_SECONDS)  # the next step may be an export
            self._stopping.wait(_POLL_SECONDS)

    def step(self) -> None:
        if not self._is_settled:
            self._settle()
        if not self._jobs.empty():
            self._run(self._jobs.get())

    def _settle(self) -> None:
        """Until its partition is mounted the store looks empty, which must not pass for a fresh card."""
        try:
            outcome = self._outcome_file.read_text().strip()
        except FileNotFoundError:
            self._show_fault(_PENDING_FAULT)
            return
        self._is_settled = True
        self._show_fault(fault := _OUTCOME_FAULTS.get(outcome))
        if fault:
            log.warning("%s", fault)
        try:
            if outcome != "unavailable" and self._backup.restore_if_fresh():
                self._succeed("Imported")
        except UserError as error:
            self._fail("Nothing imported", error)

    def _run(self, job: BackupJob) -> None:
        self._show(Notice("Keep the power on", "Working"), _LONGEST_JOB_SECONDS)
        kept_name = None
        try:
            if not self._is_settled:  # an export would lack the presets that are still to come
                raise UserError("The storage is not ready. Try again soon.")
            if job is BackupJob.EXPORT:
                kept_name = self._backup.export(self._store)
            else:
                self._backup.restore()
        except UserError as error:
            self._fail(f"Nothing {job.value}ed", error)
            self._show(Notice(job.value.title(), "Failed"), _RESULT_SECONDS / 2)
        else:
            self._succeed(f"{job.value.title()}ed", kept_name)

    def _succeed(self, word: str, kept_name: str | None = None) -> None:
        log.info("%s presets.toml.", word)
        if kept_name:
            log.info("The older file is kept as %s.", kept_name)
        self._set_backup_fault(None)
        self._show(Notice(f"Old: {kept_name}" if kept_name else "presets.toml", word), _RESULT_SECONDS)

    def _fail(self, summary: str, error: UserError) -> None:
        log.warning("%s. %s", summary, error)
        self._set_backup_fault(None)  # so that the same fault is news again
        self._set_backup_fault(f"{summary}. {error}")

    def _set_backup_fault(self, text: str | None) -> None:
        with self._hub.controller() as controller:
            controller.set_fault("backup", text)

    def _show(self, notice: Notice, seconds: float) -> None:
        with self._hub.controller() as controller:
            controller.show_notice(notice, self._clock(), seconds)
