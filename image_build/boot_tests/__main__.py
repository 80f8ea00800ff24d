"""Runs the boot tests side by side, each in a process of its own."""

import argparse
import importlib
import os
import pkgutil
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from image_build.boot_tests.harness.checks import Failure
from image_build.errors import BuildError
from image_build.layout import BUILD

RESULTS = BUILD / "boot-tests"
_PACKAGE = "image_build.boot_tests"
_PREFIXES = ("pi_", "guest_", "installer_")


def find_tests() -> list[str]:
    """A test is a module with one of the prefixes and a `run(folder)`. The slowest, by `MINUTES`, come first."""
    names = [found.name for found in pkgutil.iter_modules([str(Path(__file__).parent)])]
    modules = {name: importlib.import_module(f"{_PACKAGE}.{name}") for name in names if name.startswith(_PREFIXES)}
    tests = [name for name, module in modules.items() if hasattr(module, "run")]
    return sorted(tests, key=lambda name: -getattr(modules[name], "MINUTES", 0))


def run_here(name: str) -> int:
    folder = RESULTS / name
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    try:
        importlib.import_module(f"{_PACKAGE}.{name}").run(folder)
    except (Failure, BuildError) as failure:
        print(failure)
        return 1
    return 0


def run_apart(name: str) -> bool:
    started_seconds = time.monotonic()
    command = ["setpriv", "--pdeathsig", "TERM", sys.executable, "-u", "-m", _PACKAGE, "--here", name]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        for line in process.stdout or ():
            print(f"{name}: {line}", end="", flush=True)
    verdict = f"FAILED (logs in {RESULTS / name})" if process.returncode else "passed"
    print(f"{name}: {verdict} in {time.monotonic() - started_seconds:.0f} s", flush=True)
    return not process.returncode


def main() -> int:
    parser = argparse.ArgumentParser(prog=f"python -m {_PACKAGE}", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="a test, or the start of names (default: all)")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)), help="tests at a time")
    parser.add_argument("--here", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    os.environ["PATH"] += ":/usr/sbin:/sbin"  # sfdisk and debugfs need no root, but live there
    if arguments.here:
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            signal.signal(number, lambda *_: sys.exit("stopped"))  # unwinds, so that the disk's copy is deleted
        return run_here(arguments.here)

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # the tests follow us out, and clean up after themselves
    tests = find_tests()
    if arguments.jobs < 1:
        parser.error("--jobs must be 1 or more")
    for name in arguments.names:
        if not any(test.startswith(name) for test in tests):
            parser.error(f"no test is named {name!r}; choose from {', '.join(sorted(tests))}")
    chosen = [test for test in tests if test.startswith(tuple(arguments.names) or "")]
    with ThreadPoolExecutor(arguments.jobs) as pool:
        failed = [name for name, passed in zip(chosen, pool.map(run_apart, chosen), strict=True) if not passed]
    print(f"Failed: {', '.join(failed)}" if failed else f"Passed: {', '.join(chosen)}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
