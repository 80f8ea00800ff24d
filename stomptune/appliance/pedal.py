"""The running pedal: its shared memory, its processes and their supervisor, wired together."""

import dataclasses
import json
import sys

from stomptune.appliance.processes import StopSignal, log_to_stderr
from stomptune.appliance.shared_memory import SharedMemory
from stomptune.appliance.supervisor import Child, supervise
from stomptune.appliance.xrun_reporter import XrunReporter
from stomptune.drivers.sound_card import CardRequest
from stomptune.dsp.patch import Patch


def run_pedal(request: CardRequest, patch: Patch) -> int:
    """Play until a signal says stop. Returns the exit status."""
    log_to_stderr()
    shared = SharedMemory.create()
    shared.patch.post(patch)
    reporter = XrunReporter(shared.status)
    with StopSignal() as stop:
        if not supervise([_audio_child(shared, request)], stop.received, reporter.tick):
            return 1
        reporter.sum_up()
    return 0


def _audio_child(shared: SharedMemory, request: CardRequest) -> Child:
    arguments = [str(shared.descriptor), json.dumps(dataclasses.asdict(request))]
    return Child(
        "audio",
        # -P keeps a stray stomptune or numpy in the working folder from being imported.
        [sys.executable, "-P", "-m", "stomptune.appliance.audio_process", *arguments],
        descriptors=[shared.descriptor],
        environment={"OPENBLAS_NUM_THREADS": "1"},  # its idle threads spin at start-up and hold memory
    )
