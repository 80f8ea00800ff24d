"""Keeping the scheduler, the pager and the garbage collector out of the audio's way."""

import ctypes
import gc
import logging
import os

log = logging.getLogger(__name__)

PRIORITY = 60  # above a real-time kernel's interrupt threads (50), below a JACK server's
_MCL_CURRENT, _MCL_FUTURE, _MCL_ONFAULT = 1, 2, 4


def enter_real_time() -> None:
    """Call this after the warm-up: only pages in use get locked, which halves the memory. Warns if refused."""
    gc.freeze()
    if ctypes.CDLL(None, use_errno=True).mlockall(_MCL_CURRENT | _MCL_FUTURE | _MCL_ONFAULT) != 0:
        _warn("lock memory", ctypes.get_errno(), "memlock unlimited")
    try:
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(PRIORITY))
    except OSError as error:
        _warn("take real-time priority", error.errno or 0, "rtprio 95")


def _warn(action: str, error_number: int, limit: str) -> None:
    log.warning(
        "Cannot %s (%s), so the sound may crackle. Join the audio group, put '@audio - %s' "
        "in /etc/security/limits.d/audio.conf and log in again.",
        action,
        os.strerror(error_number),
        limit,
    )
