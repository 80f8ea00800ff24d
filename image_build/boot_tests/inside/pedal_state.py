"""Prints, as JSON, what the running pedal plays with and what its store holds. Usage: pedal_state.py SUPERVISOR_PID"""

import contextlib
import json
import os
import sys
from pathlib import Path

from stomptune.appliance.daemon.live_state import read_live_state
from stomptune.appliance.shared_memory import SharedMemory
from stomptune.appliance.storage.store import open_store


def find_shared_memory(pid: str) -> SharedMemory:
    for descriptor in Path("/proc", pid, "fd").iterdir():
        with contextlib.suppress(FileNotFoundError):
            if "memfd:stomptune" in str(descriptor.readlink()):
                return SharedMemory(os.open(descriptor, os.O_RDWR))
    sys.exit(f"process {pid} is not the pedal")


def main(pid: str) -> None:
    shared, store = find_shared_memory(pid), open_store(Path("/var/lib/stomptune"))
    shared.status.poll()
    state = {
        "settings": read_live_state(shared.live_state).state.settings.as_text(),
        "presets": {slot + 1: {"name": preset.name, **preset.texts} for slot, preset in store.presets.items()},
        "store_fault": store.fault,
        "xruns": shared.status.latest.xruns,
    }
    print(json.dumps(state))


if __name__ == "__main__":
    main(*sys.argv[1:])
