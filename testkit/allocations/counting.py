"""Runs a function in a process that has counter.c preloaded, and reads the counter there."""

import contextlib
import ctypes
import multiprocessing
import os
import subprocess
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from unittest import mock


@contextlib.contextmanager
def counting_process(folder):
    """An executor with one such process. `folder` takes the compiled counter."""
    library = folder / "counter.so"
    subprocess.run(["gcc", "-shared", "-fPIC", "-o", library, Path(__file__).with_name("counter.c")], check=True)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        with mock.patch.dict(os.environ, LD_PRELOAD=str(library)):
            executor.submit(int).result()  # the first job starts the process
        yield executor


def c_allocations_during(action):
    """Works only inside a `counting_process`."""
    count = ctypes.CDLL(None).allocation_count
    count.restype = ctypes.c_size_t
    before = count()
    action()
    return count() - before
