"""The installer's command line."""

import argparse
import fcntl
import os
import signal
import sys
from pathlib import Path

from image_build.installer import steps
from image_build.installer.machine import LOG, Machine
from stomptune.support.errors import UserError

_SOURCE = Path(__file__).resolve().parents[2]


def main() -> int:
    parser = argparse.ArgumentParser(prog="install", description="Install or update the pedal on Raspberry Pi OS.")
    parser.add_argument("--uninstall", action="store_true", help="take it off again; presets stay")
    parser.add_argument("--purge", action="store_true", help="with --uninstall: delete presets and hardware.toml too")
    options = parser.parse_args()
    if options.purge and not options.uninstall:
        parser.error("--purge goes with --uninstall")
    for ending in (signal.SIGTERM, signal.SIGHUP):  # roll back on these as on Ctrl-C
        if signal.getsignal(ending) != signal.SIG_IGN:
            signal.signal(ending, signal.default_int_handler)
    try:
        _run(Machine(), options.uninstall, options.purge)
    except UserError as error:
        print(f"install: {error}", file=sys.stderr)
        return 1
    except OSError as error:
        print(f"install: {error.filename or 'A file'}: {error.strerror or error}.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("install: Interrupted. Run it again to finish.", file=sys.stderr)
        return 130
    return 0


def _run(machine: Machine, uninstall: bool, purge: bool) -> None:
    if os.geteuid() != 0:
        raise UserError("Run this with sudo.")
    os.umask(0o022)  # the pedal's user has to read what root installs
    with machine.path("/run/stomptune-install.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UserError("The installer is already running. Wait for it to end.") from None
        if uninstall:
            steps.uninstall(machine, purge)
            machine.path(LOG).unlink(missing_ok=True)
        else:
            steps.install(machine, _SOURCE)


if __name__ == "__main__":
    sys.exit(main())
