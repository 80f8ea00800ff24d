"""How a command ends: bad input, a signal or a closed pipe, all without a traceback."""

import os
import signal
import sys
import threading
from collections.abc import Callable

from stomptune.support.errors import UserError

USER_ERROR_STATUS = 1
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_SIGNAL_RETRY_SECONDS = 0.05


class _Stopped(BaseException):
    """Unwinds the stack on a signal, so that temporary files are removed."""

    def __init__(self, signal_number: int) -> None:
        self.signal_number = signal_number


def _raise_stopped(signal_number: int, _frame: object) -> None:
    raise _Stopped(signal_number)


def _resend_swallowed_signal(unraisable: "sys.UnraisableHookArgs") -> None:
    """Python drops an exception raised in a C callback or a finalizer, and numba's compiler runs many."""
    if isinstance(unraisable.exc_value, _Stopped):
        threading.Timer(_SIGNAL_RETRY_SECONDS, os.kill, (os.getpid(), unraisable.exc_value.signal_number)).start()
    else:
        sys.__unraisablehook__(unraisable)


def _die_of(signal_number: int) -> int:
    """A shell loop stops on Ctrl-C only if its child died of the signal."""
    signal.signal(signal_number, signal.SIG_DFL)
    signal.raise_signal(signal_number)
    return 128 + signal_number  # process 1 of a container outlives the signal


def report(error: UserError) -> None:
    print("stomptune:", *str(error).splitlines(), file=sys.stderr)


def run_to_exit_status(command: Callable[[], int]) -> int:
    # A signal that was ignored at the start, as under nohup, stays ignored.
    earlier_handlers = {
        number: signal.signal(number, _raise_stopped)
        for number in _STOP_SIGNALS
        if signal.getsignal(number) != signal.SIG_IGN
    }
    earlier_hook, sys.unraisablehook = sys.unraisablehook, _resend_swallowed_signal
    try:
        return command()
    except UserError as error:
        report(error)
        return USER_ERROR_STATUS
    except BrokenPipeError:
        return _die_of(signal.SIGPIPE)
    except _Stopped as stopped:
        return _die_of(stopped.signal_number)
    finally:
        sys.unraisablehook = earlier_hook
        for number, handler in earlier_handlers.items():
            signal.signal(number, handler)
