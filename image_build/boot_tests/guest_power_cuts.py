"""The plug is pulled in the middle of a save, ten times. Each boot checks the last cut and suffers the next."""

import re
from pathlib import Path
from typing import Any

from image_build.boot_tests.harness.checks import check
from image_build.boot_tests.harness.disk import DATA, SECTOR_BYTES
from image_build.boot_tests.harness.machine import Machine
from image_build.boot_tests.harness.pedal import KEY_KNOB, Pedal, pedal_disk, switch_on
from stomptune.appliance.settings.notes import NOTE_NAMES

MINUTES = 12
CUTS = 10

_OWN_SLOTS = range(21, 61)
_PRESETS = "version = 1\n" + "".join(f'[preset.{n}]\nname = "Song {n}"\nretune_ms = {n}\n' for n in _OWN_SLOTS)
# QEMU reports each write as the guest hands it over. The disk is as slow as a poor card, so a cut can be aimed.
_TRACE_WRITES = ("-trace", "virtio_blk_handle_write")
_SLOW_CARD = "throttling.iops-write=8"
_WRITE = r"virtio_blk_handle_write .* sector (\d+) nsectors \d+\n"


def run(folder: Path) -> None:
    with pedal_disk(folder) as disk:
        disk.write_fat("presets.toml", _PRESETS.encode())
        data_bytes = disk.span_bytes(DATA)
        outcomes: list[str] = []
        for cut in range(CUTS + 1):
            with switch_on(disk, folder, ["panel"], _TRACE_WRITES, _SLOW_CARD) as pedal:
                if cut == 0:
                    pedal.machine.wait_until("[ -e /var/lib/stomptune/backup-seen ]")  # the import is over
                    writes_in_a_save = _count_writes_of_a_save(pedal)
                    old = pedal.state()
                    check(set(map(str, _OWN_SLOTS)) <= set(old["presets"]), "the owner's 40 presets are stored", old)
                else:
                    old = _check_survival(pedal, old, outcomes)
                if cut == CUTS:
                    break
                start = _start_save(pedal)
                _wait_for_writes(pedal.machine, start, 1 + cut * (writes_in_a_save - 2) // CUTS)
                pedal.machine.kill()
            sectors = _sectors_written(pedal.machine, start)
            check(
                len(sectors) < writes_in_a_save and all(sector * SECTOR_BYTES in data_bytes for sector in sectors),
                f"cut {cut + 1} fell in a save, at write {len(sectors)} of {writes_in_a_save}",
                sectors,
            )
            if cut == 0:
                disk.delete_fat("presets.toml")  # or an import could hide a loss
    check(set(outcomes) == {"old", "new"}, f"the cuts fell on both sides of the commit: {' '.join(outcomes)}")


def _check_survival(pedal: Pedal, old: dict[str, Any], outcomes: list[str]) -> dict[str, Any]:
    state = pedal.state()
    next_key = NOTE_NAMES[(NOTE_NAMES.index(old["settings"]["key"]) + 1) % len(NOTE_NAMES)]
    outcomes.append("old" if state["settings"] == old["settings"] else "new")
    partition = pedal.machine.run("cat /run/stomptune-data.outcome")
    check(
        state["settings"] in (old["settings"], old["settings"] | {"key": next_key})
        and state["presets"] == old["presets"]
        and state["store_fault"] is None
        and partition == "ok",
        f"it boots with the {outcomes[-1]} settings, all {len(old['presets'])} presets and no fault",
        f"data partition: {partition}\nbefore: {old}\nafter: {state}",
    )
    return state


def _start_save(pedal: Pedal) -> int:
    """Turns the key knob with nothing else left to write, and returns where the save begins in QEMU's log."""
    pedal.machine.run("sync")
    start = len(pedal.machine.qemu_log.text)
    pedal.turn(KEY_KNOB, 1)
    return start


def _count_writes_of_a_save(pedal: Pedal) -> int:
    start = _start_save(pedal)
    _wait_for_writes(pedal.machine, start, 1)
    pedal.machine.run("flock /var/lib/stomptune true")  # the pedal holds this lock until the save is over
    return len(_sectors_written(pedal.machine, start))


def _wait_for_writes(machine: Machine, start: int, count: int) -> None:
    for _ in range(count):
        start = machine.qemu_log.wait_for(_WRITE, start=start).end()


def _sectors_written(machine: Machine, start: int) -> list[int]:
    return [int(sector) for sector in re.findall(_WRITE, machine.qemu_log.text[start:])]
