"""The card keeper's two threads hang, on a fake clock."""

import threading
from types import SimpleNamespace

import pytest

from stomptune.appliance.card_messages import CardReport
from stomptune.appliance.daemon.control.card_keeper import CardKeeper
from stomptune.appliance.shared_memory import CardState, SharedMemory
from stomptune.appliance.ui.interface import Interface
from testkit.rigs import wait_until


@pytest.fixture
def freed():
    yield (event := threading.Event())
    event.set()


def test_a_save_that_hangs_is_a_fault_until_it_ends(freed):
    keeper, interface = CardKeeper(SharedMemory.create(), SimpleNamespace(sync=freed.wait, choices={})), Interface()
    faults = []
    for seconds in (0, 10, 60):
        keeper.tick(seconds, interface)
        faults.append(bool(interface.save_fault))
    freed.set()
    keeper.wait()
    keeper.tick(61, interface)
    assert faults == [False, False, True] and not interface.save_fault


def test_a_mixer_that_hangs_does_not_hold_up_the_next_cards(freed):
    openings, shared = [], SharedMemory.create()
    shared.status.latest.card_state = CardState.RUNNING
    memory = SimpleNamespace(sync=lambda: None, choices={})
    keeper = CardKeeper(shared, memory, load_alsa=lambda: openings.append(1) or freed.wait())
    interface = Interface(CardReport(b"stuck"))
    keeper.tick(0, interface)
    wait_until(lambda: openings)
    interface.card = CardReport(b"another")
    keeper.tick(10, interface)
    assert len(openings) == 1
    keeper.tick(60, interface)
    wait_until(lambda: len(openings) == 2)


def test_a_save_that_keeps_failing_is_a_fault_and_is_logged_once(caplog):
    keeper, interface = CardKeeper(SharedMemory.create(), SimpleNamespace(sync=lambda: 1 / 0, choices={})), Interface()
    for seconds in (0, 3, 6, 9):
        keeper.tick(seconds, interface)
        keeper.wait()
    assert interface.save_fault and caplog.text.count("ZeroDivisionError") == 1
