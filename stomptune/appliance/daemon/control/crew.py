"""Keeps the control process's workers going: one that hangs is noticed and replaced.

Python cannot end a thread. So a hung one is left behind, or the whole process ends if only that frees its device.
One that hangs in the hub's lock or the interpreter's stops the heartbeat, which is the supervisor's business.
"""

import logging
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from stomptune.appliance.daemon.control.hub import ControlHub
from stomptune.appliance.daemon.control.workers import Worker

log = logging.getLogger(__name__)

RESTARTS_APART_SECONDS = 60.0  # a device that always hangs must not keep taking the others down with it
_LONGEST_TICK_SECONDS = 1.0
_CLOSE_SECONDS = 0.6

MakeWorker = Callable[[], Worker]


@dataclass
class _Post:
    """One device, and whichever worker has it now."""

    make_worker: MakeWorker
    worker: Worker
    last_beat: int = -1
    silent_seconds: float = 0.0
    is_reported: bool = False
    left_behind: list[Worker] = field(default_factory=list)

    @property
    def patience_factor(self) -> int:
        """Doubles with each thread that is still stuck, so that they stay few."""
        return 1 << sum(worker.is_alive for worker in self.left_behind)


class Crew:
    def __init__(self, hub: ControlHub, makers: Iterable[MakeWorker], follows_a_restart: bool) -> None:
        self._hub = hub
        self._posts = [_Post(make, make()) for make in makers]
        self._seconds_until_restart = RESTARTS_APART_SECONDS if follows_a_restart else 0.0
        self._tended_seconds = math.inf

    def start(self) -> None:
        for post in self._posts:
            post.worker.start()

    def tend(self, now_seconds: float) -> bool:
        """False if the process must end, for the supervisor to start a new one."""
        # Time in which this thread was frozen too says nothing about a worker.
        passed_seconds = min(max(now_seconds - self._tended_seconds, 0.0), _LONGEST_TICK_SECONDS)
        self._tended_seconds = now_seconds
        self._seconds_until_restart -= passed_seconds
        for post in self._posts:
            beat = post.worker.beat
            post.silent_seconds = post.silent_seconds + passed_seconds if beat.number == post.last_beat else 0.0
            post.last_beat = beat.number
            is_hung = post.silent_seconds >= beat.next_within_seconds * post.patience_factor
            self._report(post, is_hung)
            if is_hung and not post.worker.needs_new_process:
                self._replace(post)
            elif is_hung and self._seconds_until_restart <= 0:
                return False
        return True

    def close(self) -> None:
        for post in self._posts:
            post.worker.stop()
        for post in self._posts:
            post.worker.join(_CLOSE_SECONDS)

    def _report(self, post: _Post, is_hung: bool) -> None:
        """A replacement's first beat is no news: the fault stands until the new thread has got further."""
        if is_hung == post.is_reported or (not is_hung and post.worker.is_opening):
            return
        post.is_reported = is_hung
        fault = f"The {post.worker.device} has stopped answering. Trying again." if is_hung else None
        if fault:
            log.warning("%s", fault)
        with self._hub.controller() as controller:
            controller.set_fault(f"hung {post.worker.device}", fault)

    def _replace(self, post: _Post) -> None:
        post.worker.stop()  # if it ever wakes, it closes its device and ends
        post.left_behind = [worker for worker in (*post.left_behind, post.worker) if worker.is_alive]
        post.worker, post.last_beat = post.make_worker(), -1
        post.worker.start()
