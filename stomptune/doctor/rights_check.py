"""Asks for real-time rights with the audio process's own code, in a process that can be thrown away."""

import contextlib
import importlib
import logging
import subprocess
import sys
from collections.abc import Iterator

from stomptune.appliance.daemon.audio.realtime import PRIORITY, enter_real_time
from stomptune.doctor.findings import Finding, Verdict

_PATIENCE_SECONDS = 120


def check_rights() -> Iterator[Finding]:
    command = [sys.executable, "-P", "-m", "stomptune.doctor.rights_check"]
    trial = subprocess.run(command, capture_output=True, text=True, timeout=_PATIENCE_SECONDS, check=True)
    if not trial.stdout:
        yield Finding(Verdict.OK, f"priority {PRIORITY} and locked memory are granted")
    for refusal in trial.stdout.splitlines():
        yield Finding(Verdict.WARN, refusal)


if __name__ == "__main__":
    # Whether memory can be locked depends on the size of the process. The library check reports a broken numba.
    with contextlib.suppress(Exception):
        importlib.import_module("numba")
    logging.basicConfig(stream=sys.stdout, format="%(message)s")
    enter_real_time()
