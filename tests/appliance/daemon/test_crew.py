"""Real workers on devices that hang. The crew's clock is fake; test_end_to_end.py follows a restart through."""

import contextlib
import queue
import threading
from functools import partial
from types import SimpleNamespace

import pytest

from stomptune.appliance.daemon.control.backup_worker import BackupWorker
from stomptune.appliance.daemon.control.crew import RESTARTS_APART_SECONDS, Crew
from stomptune.appliance.daemon.control.heat_worker import HeatWorker
from stomptune.appliance.daemon.control.workers import (
    OPEN_SECONDS,
    TURN_SECONDS,
    DisplayWorker,
    MidiWorker,
    NewestView,
    PanelWorker,
)
from stomptune.appliance.ui.menu.tree import BackupJob
from stomptune.appliance.ui.views import Home, View
from stomptune.drivers.midi.fake_midi import FakeMidi
from stomptune.drivers.midi.midi_ports import MidiPorts
from stomptune.drivers.panel.gpio_panel import NoPanel
from stomptune.drivers.panel.interface import PanelUnavailable
from testkit.player import player_fixture  # noqa: F401
from testkit.rigs import wait_until


class Bench:
    """The hub of one worker, whose device calls `use`. That hangs each of the next `hangs` threads."""

    def __init__(self, player):
        self.player, self.workers = player, []
        self.hangs = self.stuck = self.uses = self.seconds = 0
        self.freed = threading.Event()

    @contextlib.contextmanager
    def controller(self):
        yield self.player.controller

    def use(self, *_):
        if self.hangs:
            self.hangs -= 1
            self.stuck += 1
            self.freed.wait()
        self.uses += 1

    def start(self, make, follows_a_restart=False):
        def make_and_note():
            self.workers.append(make(self))
            return self.workers[-1]

        self.crew = Crew(self, [make_and_note], follows_a_restart)
        self.crew.start()

    def hang(self, times=1):
        wait_until(lambda: not self.workers[-1].is_opening)
        stuck, self.hangs = self.stuck, times
        wait_until(lambda: self.stuck > stuck)

    def seconds_until_it_acts(self):
        """By ending the process or by making a worker."""
        self.crew.tend(self.seconds)
        count = len(self.workers)
        for passed in range(1, 1000):
            self.seconds += 1
            self.goes_on = self.crew.tend(self.seconds)
            if not self.goes_on or len(self.workers) > count:
                return passed
        return None

    @property
    def faults(self):
        return " ".join(line for page in self.player.controller._faults.messages for line in page.lines)


@pytest.fixture
def bench(player):
    bench = Bench(player)
    yield bench
    bench.freed.set()
    bench.crew.close()


def panel(bench):
    class Panel(NoPanel):
        def read_events(self, timeout_seconds):
            bench.use()
            return super().read_events(timeout_seconds)

    return PanelWorker(bench, Panel)


def midi(bench):
    system = FakeMidi()
    system.plug()
    system.plug_number = bench.use
    return MidiWorker(bench, partial(MidiPorts, system=system))


def display(bench):
    newest = NewestView()
    newest.offer(View(Home("C", "major", "0 ms")))
    oled = SimpleNamespace(show=bench.use, set_brightness=lambda level: None, close=lambda: None)
    return DisplayWorker(bench, lambda: oled, newest)


def heat(bench):
    return HeatWorker(bench, bench.use)


def storage(bench):
    outcome, jobs = bench.player.folder / "outcome", queue.SimpleQueue()
    outcome.write_text("ok\n")
    for _ in range(1000):
        jobs.put(BackupJob.EXPORT)
    return BackupWorker(bench, None, SimpleNamespace(restore_if_fresh=bool, export=bench.use), outcome, jobs)


@pytest.mark.parametrize("make", [panel, midi])
def test_a_worker_that_hangs_with_its_device_ends_the_process(bench, make):
    bench.start(make)
    bench.hang()
    assert (bench.seconds_until_it_acts(), bench.goes_on) == (TURN_SECONDS, False)


@pytest.mark.parametrize(("make", "patience_seconds"), [(display, TURN_SECONDS), (heat, TURN_SECONDS), (storage, 90)])
def test_any_other_gets_a_new_thread_and_the_old_one_ends_if_it_wakes(bench, make, patience_seconds):
    bench.start(make)
    bench.hang()
    assert (bench.seconds_until_it_acts(), bench.goes_on) == (patience_seconds, True)
    assert "has stopped answering" in bench.faults
    uses, (old, new) = bench.uses, bench.workers
    wait_until(lambda: bench.uses > uses and not new.is_opening)
    bench.crew.tend(bench.seconds)
    assert not bench.faults
    bench.freed.set()
    wait_until(lambda: not old.is_alive)
    assert new.is_alive


@pytest.mark.parametrize("make", [panel, midi, display, heat, storage])
def test_a_worker_that_keeps_turning_is_left_alone(bench, make):
    bench.start(make)
    (worker,) = bench.workers
    wait_until(lambda: not worker.is_opening)
    for _ in range(2):
        beat = worker.beat
        for _ in range(int(beat.next_within_seconds) - 1):
            bench.seconds += 1
            assert bench.crew.tend(bench.seconds)
        wait_until(lambda beat=beat: worker.beat != beat)
    assert bench.workers == [worker] and not bench.faults


def test_a_device_that_is_absent_is_not_hung(bench):
    def refuse():
        bench.use()
        raise PanelUnavailable("No Raspberry Pi GPIO chip")

    bench.start(lambda bench: PanelWorker(bench, refuse))
    for tries in (1, 2, 3):
        wait_until(lambda tries=tries: bench.uses >= tries)
        for _ in range(int(TURN_SECONDS) - 1):
            bench.seconds += 1
            assert bench.crew.tend(bench.seconds)


def test_opening_gets_longer_but_not_for_ever(bench):
    bench.hangs = 1
    bench.start(lambda bench: PanelWorker(bench, lambda: bench.use() or NoPanel()))
    wait_until(lambda: bench.stuck)
    assert (bench.seconds_until_it_acts(), bench.goes_on) == (OPEN_SECONDS, False)


def test_a_device_that_always_hangs_leaves_few_threads_and_one_line_in_the_log(bench, caplog):
    bench.start(display)
    bench.hang(times=1000)
    waits = []
    for stuck in range(1, 6):
        wait_until(lambda stuck=stuck: bench.stuck == stuck)
        waits.append(bench.seconds_until_it_acts())
    assert waits == [TURN_SECONDS, *(OPEN_SECONDS * factor for factor in (2, 4, 8, 16))]
    assert caplog.text.count("stopped answering") == 1


def test_a_new_process_says_so_but_waits_a_minute_before_it_too_ends(bench):
    bench.start(panel, follows_a_restart=True)
    bench.hang()
    assert (bench.seconds_until_it_acts(), bench.goes_on) == (RESTARTS_APART_SECONDS, False)
    assert "The panel has stopped answering" in bench.faults


def test_a_freeze_of_the_whole_process_is_not_blamed_on_a_worker(bench):
    bench.start(panel)
    bench.hang()
    assert all(bench.crew.tend(seconds) for seconds in (0, 3600))
