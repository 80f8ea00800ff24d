"""Keeping the scheduler, the pager and the garbage collector out of the audio's way."""

import contextlib
import ctypes
import gc
import logging
import os
from pathlib import Path

log = logging.getLogger(__name__)

PRIORITY = 60  # above a real-time kernel's interrupt threads (50), below a JACK server's
_MCL_CURRENT, _MCL_FUTURE, _MCL_ONFAULT = 1, 2, 4
_ISOLATED_CORES = Path("/sys/devices/system/cpu/isolated")


def enter_real_time() -> None:
    """Call this after the warm-up: only pages in use get locked, which halves the memory. Warns if refused."""
    gc.freeze()
    move_to_isolated_core()
    if ctypes.CDLL(None, use_errno=True).mlockall(_MCL_CURRENT | _MCL_FUTURE | _MCL_ONFAULT) != 0:
        _warn("lock memory", ctypes.get_errno(), "memlock unlimited")
    try:
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(PRIORITY))
    except OSError as error:
        _warn("take real-time priority", error.errno or 0, "rtprio 95")


def move_to_isolated_core(listing: Path = _ISOLATED_CORES) -> None:
    """The kernel puts nothing on a core named in isolcpus= unless asked. Of a list like `1,2-3`, take the last."""
    with contextlib.suppress(OSError, ValueError):  # there is none, or it is not ours to use
        core = int(listing.read_text().replace("-", ",").split(",")[-1])
        os.sched_setaffinity(0, {core})
        log.info("The sound has core %d to itself.", core)


def _warn(action: str, error_number: int, limit: str) -> None:
    log.warning(
        "Cannot %s (%s), so the sound may crackle. Join the audio group, put '@audio - %s' "
        "in /etc/security/limits.d/audio.conf and log in again.",
        action,
        os.strerror(error_number),
        limit,
    )
