"""Keeps the pedal's processes alive. It loads neither numpy nor numba, so it stays small and has little to fail."""

import ctypes
import logging
import os
import signal
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from stomptune.appliance.daemon.processes import EXIT_USER_ERROR

log = logging.getLogger(__name__)

_TICK_SECONDS = 0.1
_HEALTHY_SECONDS = 10.0
_RESTART_PAUSES_SECONDS = (0.0, 0.0, 0.0, 0.5, 1.0, 2.0, 5.0)  # by the number of early deaths in a row
STALE_SECONDS = 5.0
FIRST_BEAT_SECONDS = 60.0  # Python's imports are slow on a small board with a cold card
_LONGEST_TICK_SECONDS = 1.0
_PR_SET_PDEATHSIG = 1


@dataclass
class Child:
    """A process that is started again whenever it ends or hangs. Only an essential one can give up."""

    name: str
    command: Sequence[str]
    descriptors: Sequence[int] = ()
    environment: Mapping[str, str] = field(default_factory=dict)
    is_essential: bool = True  # its EXIT_USER_ERROR ends the pedal
    heartbeat: Callable[[], float] | None = None  # a value that keeps changing while the process is well
    after_death: Callable[[], None] = lambda: None
    grace_seconds: float = 2.0  # from the request to stop until it is killed
    process: subprocess.Popen[bytes] | None = field(default=None, init=False)
    _last_beat: float = field(default=0.0, init=False)
    _patience_seconds: float = field(default=0.0, init=False)
    _tended_seconds: float = field(default=0.0, init=False)
    _start_seconds: float = field(default=0.0, init=False)  # of the last start, or the next if there is no process
    _early_deaths: int = field(default=0, init=False)
    _is_killed: bool = field(default=False, init=False)

    def tend(self, now_seconds: float) -> bool:
        """Start or restart it when due. False if it has given up."""
        if self.process is not None and (code := self.process.poll()) is not None:
            if code == EXIT_USER_ERROR and self.is_essential:
                return False
            cause = signal.strsignal(-code) if code < 0 else f"exit status {code}"
            log.warning("The %s process ended (%s). Starting it again.", self.name, cause)
            self.after_death()
            self._postpone(now_seconds)
        if self.process is None and now_seconds >= self._start_seconds:
            self._start_seconds = self._tended_seconds = now_seconds
            self._last_beat = self.heartbeat() if self.heartbeat else 0.0
            self._patience_seconds, self._is_killed = FIRST_BEAT_SECONDS, False
            try:
                self.process = self._spawn()
            except OSError as error:
                log.warning("Cannot start the %s process (%s). Trying again.", self.name, error.strerror)
                self._postpone(now_seconds)
        self._kill_if_hung(now_seconds)
        return True

    def _kill_if_hung(self, now_seconds: float) -> None:
        if self.process is None or self.heartbeat is None:
            return
        # Time in which we were frozen ourselves says nothing about the child.
        self._patience_seconds -= min(now_seconds - self._tended_seconds, _LONGEST_TICK_SECONDS)
        self._tended_seconds = now_seconds
        if (beat := self.heartbeat()) != self._last_beat:
            self._last_beat, self._patience_seconds = beat, STALE_SECONDS
        elif self._patience_seconds <= 0 and self._is_killed:
            # A thread that is stuck in a driver keeps its process from ending, but none of our code runs there again.
            log.warning("The %s process will not end. Starting another.", self.name)
            self.after_death()
            self._postpone(now_seconds)
        elif self._patience_seconds <= 0:
            log.warning("The %s process has stopped answering. Killing it.", self.name)
            self.process.kill()
            self._patience_seconds, self._is_killed = STALE_SECONDS, True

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
        _stop([(child.process, child.grace_seconds) for child in children if child.process is not None])
    return True


def _stop(processes: Sequence[tuple[subprocess.Popen[bytes], float]]) -> None:
    for process, _ in processes:
        process.terminate()
    for process, grace_seconds in processes:
        try:
            process.wait(grace_seconds)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
