"""Who else is using the devices, as /proc tells it."""

import re
from dataclasses import dataclass
from pathlib import Path

from stomptune.appliance.daemon.processes import process_module

STOP_THE_PEDAL = "stop it first (Ctrl-C where `stomptune run` runs, or stop its service)"


@dataclass(frozen=True)
class Holder:
    pid: int
    name: str
    card: str  # ALSA's identifier
    is_pedal: bool


class Holders:
    def __init__(self, proc: Path = Path("/proc")) -> None:
        self._proc = proc

    def of_cards(self) -> list[Holder]:
        """Each process with an open PCM, once for each card."""
        holders = []
        for status in sorted(self._proc.glob("asound/card[0-9]*/pcm*/sub*/status")):
            if owner := re.search(r"owner_pid\s*:\s*(\d+)", _read(status)):
                process = self._proc / owner[1]
                name, card = _read(process / "comm").strip(), _read(status.parents[2] / "id").strip()
                holders.append(Holder(int(owner[1]), name or "a process", card, _runs(process, "audio")))
        return list(dict.fromkeys(holders))

    def of_panel(self) -> int | None:
        """The pid of a running pedal's control process, which has the pins and the display."""
        return next((int(path.name) for path in self._proc.glob("[0-9]*") if _runs(path, "control")), None)


def _runs(process: Path, role: str) -> bool:
    return f"\0-m\0{process_module(role)}\0" in _read(process / "cmdline")


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:  # it ended, or is not ours to see
        return ""
