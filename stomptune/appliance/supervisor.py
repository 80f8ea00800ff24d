"""Keeps the pedal's processes alive. It loads neither numpy nor numba, so it stays small and has little to fail."""

import ctypes
import logging
import os
import signal
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from stomptune.appliance.processes import EXIT_USER_ERROR

log = logging.getLogger(__name__)

_TICK_SECONDS = 0.1
_HEALTHY_SECONDS = 10.0
_RESTART_PAUSES_SECONDS = (0.0, 0.0, 0.0, 0.5, 1.0, 2.0, 5.0)  # by the number of early deaths in a row
_GRACE_SECONDS = 2.0
_PR_SET_PDEATHSIG = 1


@dataclass
class Child:
    """A process that is started again whenever it ends, unless it ends with EXIT_USER_ERROR."""

    name: str
    command: Sequence[str]
    descriptors: Sequence[int] = ()
    environment: Mapping[str, str] = field(default_factory=dict)
    process: subprocess.Popen[bytes] | None = field(default=None, init=False)
    _start_seconds: float = field(default=0.0, init=False)  # of the last start, or the next if there is no process
    _early_deaths: int = field(default=0, init=False)

    def tend(self, now_seconds: float) -> bool:
        """Start or restart it when due. False if it has given up."""
        if self.process is not None and (code := self.process.poll()) is not None:
            if code == EXIT_USER_ERROR:
                return False
            cause = signal.strsignal(-code) if code < 0 else f"exit status {code}"
            log.warning("The %s process ended (%s). Starting it again.", self.name, cause)
            self._postpone(now_seconds)
        if self.process is None and now_seconds >= self._start_seconds:
            self._start_seconds = now_seconds
            try:
                self.process = self._spawn()
            except OSError as error:
                log.warning("Cannot start the %s process (%s). Trying again.", self.name, error.strerror)
                self._postpone(now_seconds)
        return True

    def _postpone(self, now_seconds: float) -> None:
        was_healthy = now_seconds - self._start_seconds >= _HEALTHY_SECONDS
        self._early_deaths = 0 if was_healthy else min(self._early_deaths + 1, len(_RESTART_PAUSES_SECONDS) - 1)
        self._start_seconds = now_seconds + _RESTART_PAUSES_SECONDS[self._early_deaths]
        self.process = None

    def _spawn(self) -> subprocess.Popen[bytes]:
        supervisor_pid, prctl = os.getpid(), ctypes.CDLL(None).prctl

        def die_with_supervisor() -> None:
            prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
            if os.getppid() != supervisor_pid:
                os._exit(1)

        return subprocess.Popen(
            self.command,
            stdin=subprocess.DEVNULL,
            env={**os.environ, **self.environment},
            pass_fds=self.descriptors,
            start_new_session=True,  # Ctrl-C reaches only the supervisor, which stops the rest in order
            preexec_fn=die_with_supervisor,
        )


def supervise(children: Sequence[Child], should_stop: Callable[[], bool], on_tick: Callable[[], None]) -> bool:
    """Run until asked to stop (True) or until a child gives up (False)."""
    try:
        while not should_stop():
            if not all(child.tend(time.monotonic()) for child in children):
                return False
            on_tick()
            time.sleep(_TICK_SECONDS)
    finally:
        _stop([child.process for child in children if child.process is not None])
    return True


def _stop(processes: Sequence[subprocess.Popen[bytes]]) -> None:
    for process in processes:
        process.terminate()
    for process in processes:
        try:
            process.wait(_GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
