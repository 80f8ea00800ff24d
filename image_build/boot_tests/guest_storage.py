"""One card's life: it imports presets, exports them, is damaged and repaired, then wrecked and remade."""

import random
import tomllib
from pathlib import Path
from typing import Any

from image_build.boot_tests.harness.checks import check
from image_build.boot_tests.harness.disk import DATA, Disk
from image_build.boot_tests.harness.pedal import KEY_KNOB, Pedal, pedal_disk, switch_on

MINUTES = 5

_PARTS = ("display", "panel", "card")
_CARRIED_OVER = b'version = 1\n\n[preset.20]\nname = "Last song"\nretune_ms = 35\n'
_SUPERBLOCK_BYTES = range(1024, 2048)


def run(folder: Path) -> None:
    with pedal_disk(folder) as disk:
        disk.write_fat("presets.toml", _CARRIED_OVER)
        with switch_on(disk, folder, _PARTS) as pedal:
            before = _import_save_and_export(pedal)
        exported = tomllib.loads(disk.read_fat("presets.toml").decode())["preset"]
        check(_names(exported) == _names(before["presets"]), "the export is on the FAT partition", exported)

        disk.debugfs(DATA, "set_inode_field store-a links_count 5", "freeb 1 2000")
        _overwrite(disk, _SUPERBLOCK_BYTES)
        disk.write_fat("console.txt", b"")
        with switch_on(disk, folder, _PARTS) as pedal:
            _check_repaired(pedal, before)
            _check_console(pedal)

        _overwrite(disk, range(len(disk.span_bytes(DATA))))
        with switch_on(disk, folder, _PARTS) as pedal:
            _check_remade(pedal, before)


def _import_save_and_export(pedal: Pedal) -> dict[str, Any]:
    pedal.machine.wait_until("[ -e /var/lib/stomptune/store-b ]")
    imported = pedal.state()["presets"]
    check(_names(imported).get("20") == "Last song", "a card with an empty store imports presets.toml", imported)
    pedal.check_no_unit_failed()
    pedal.turn(KEY_KNOB, 2)
    pedal.open_menu("Presets", "Save")
    pedal.push()  # the first empty slot
    pedal.push()  # the name on offer
    pedal.choose("Sound only")
    pedal.open_menu("Presets", "Export to card")
    pedal.glass.check_shows("Exported", "the menu exports the presets", size=2)
    options = pedal.machine.run("findmnt -no FS-OPTIONS /boot/firmware")
    check(options.startswith("ro,"), "the FAT partition is read-only again", options)
    pedal.machine.wait_until("""grep -q '"key": "D"' /var/lib/stomptune/store-b""")
    pedal.machine.run("flock /var/lib/stomptune true")  # the pedal holds this lock until the save is over
    state = pedal.state()
    check(len(state["presets"]) == len(imported) + 1, "the panel has saved one more preset", state)
    return state


def _check_repaired(pedal: Pedal, before: dict[str, Any]) -> None:
    state = pedal.state()
    # The key is in no preset file, so it shows that this is the old store and not an import.
    check(
        (state["settings"], state["presets"]) == (before["settings"], before["presets"]),
        "with its superblock lost and its counts wrong, the data partition keeps its settings and presets",
        state,
    )
    pedal.glass.check_shows("repaired", "the display says that it was repaired")
    pedal.check_no_unit_failed()


def _check_console(pedal: Pedal) -> None:
    console = pedal.machine.console
    console.wait_for(r"root@\S+#")
    console.send(b"stomptune presets list; echo status=$?\n")
    status = console.wait_for(r"status=(\d+)")[1]
    check(status == "0" and "Last song" in console.text, "console.txt gives a shell that lists them", console.text)


def _check_remade(pedal: Pedal, before: dict[str, Any]) -> None:
    pedal.glass.check_shows("remade", "a wrecked data partition is remade, with a word on the display")
    pedal.machine.wait_until("[ -e /var/lib/stomptune/store-b ]")
    state = pedal.state()
    check(state["presets"] == before["presets"], "the exported presets come back by themselves", state)
    pedal.check_no_unit_failed()


def _names(presets: dict[str, dict[str, Any]]) -> dict[str, str]:
    return {slot: preset["name"] for slot, preset in presets.items()}


def _overwrite(disk: Disk, span_bytes: range) -> None:
    with disk.path.open("r+b") as file:
        file.seek(disk.span_bytes(DATA).start + span_bytes.start)
        file.write(random.Random(0).randbytes(len(span_bytes)))
