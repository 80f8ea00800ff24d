"""What the supervisor and its children have in common."""

import logging
import signal
from typing import Self

EXIT_USER_ERROR = 78  # EX_CONFIG. The child has said what is wrong, and a restart would not mend it.


def process_module(role: str) -> str:
    """What `python -m` runs for the role "audio" or "control". The doctor knows a running pedal by it."""
    return f"stomptune.appliance.daemon.{role}.{role}_process"


def log_to_stderr() -> None:
    logging.basicConfig(format="stomptune: %(message)s", level=logging.INFO, force=True)


class StopSignal:
    """Turns SIGTERM, Ctrl-C and a closed terminal into a flag, so that loops end between two steps."""

    def __enter__(self) -> Self:
        self._received = False
        numbers = [signal.SIGTERM, signal.SIGINT]
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # respect nohup
            numbers.append(signal.SIGHUP)
        self._previous = {number: signal.signal(number, self._handle) for number in numbers}
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def received(self) -> bool:
        return self._received

    def _handle(self, *_: object) -> None:
        self._received = True
