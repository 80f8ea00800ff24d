"""Loading the engine in a new process with an empty cache, as the first command after an install does."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

from benchmarks.figure import Figure
from benchmarks.measures.material import RATE_HZ
from testkit.rigs import RigError

_LOAD = f"from stomptune.appliance.engine_loader import load_engine; load_engine({RATE_HZ})"


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        empty_cache = os.environ | {"STOMPTUNE_CACHE_DIR": folder}
        began = time.monotonic()
        done = subprocess.run(
            [sys.executable, "-c", _LOAD], env=empty_cache, capture_output=True, text=True, check=False
        )
        seconds = time.monotonic() - began
    if done.returncode:
        raise RigError(f"the engine did not compile:\n{done.stderr}")
    yield Figure("cold compile", seconds, "s", 45)
