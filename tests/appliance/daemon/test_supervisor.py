import itertools
import signal

import pytest

from stomptune.appliance.daemon.processes import EXIT_USER_ERROR
from stomptune.appliance.daemon.supervisor import FIRST_BEAT_SECONDS, STALE_SECONDS, Child, supervise


def test_a_child_that_keeps_dying_is_restarted_for_ever_but_ever_more_slowly():
    child, starts = Child("test", ["false"]), []
    for seconds in range(60):
        assert child.tend(seconds)
        if child.process is not None:
            child.process.wait()
            starts.append(seconds)
    gaps = [later - earlier for earlier, later in itertools.pairwise(starts)]
    assert gaps == sorted(gaps)
    assert (gaps[0], gaps[-1]) == (1, 6)


def test_a_child_that_cannot_be_started_is_tried_again(tmp_path, caplog):
    child = Child("test", [str(tmp_path / "missing")])
    assert all(child.tend(seconds) for seconds in range(2))
    assert caplog.text.count("Cannot start") == 2


def test_one_childs_death_leaves_the_other_alone():
    steady, dying = Child("steady", ["sleep", "600"]), Child("dying", ["false"])
    seen = {"steady": set(), "dying": set()}

    def note_processes():
        for child in (steady, dying):
            seen[child.name].add(child.process)

    assert supervise([steady, dying], lambda: len(seen["dying"]) > 2, note_processes)
    assert [process.returncode for process in seen["steady"]] == [-signal.SIGTERM]


def test_a_users_mistake_stops_everything():
    steady = Child("steady", ["sleep", "600"])
    assert not supervise([steady, Child("test", ["sh", "-c", f"exit {EXIT_USER_ERROR}"])], lambda: False, lambda: None)
    assert steady.process.returncode == -signal.SIGTERM


def test_a_child_that_ignores_the_request_to_stop_is_killed(tmp_path):
    ready = tmp_path / "ready"
    child = Child("deaf", ["sh", "-c", f"trap '' TERM; touch '{ready}'; exec sleep 600"])
    supervise([child], ready.exists, lambda: None)
    assert child.process.returncode == -signal.SIGKILL


def test_a_child_that_is_not_essential_cannot_make_it_give_up():
    deaths = []
    command = ["sh", "-c", f"exit {EXIT_USER_ERROR}"]
    child = Child("test", command, is_essential=False, after_death=lambda: deaths.append(1))
    assert supervise([child], lambda: len(deaths) == 2, lambda: None)


@pytest.mark.parametrize(("last_beat", "killed_at"), [(0, FIRST_BEAT_SECONDS), (100, 100 + STALE_SECONDS)])
def test_a_child_is_killed_once_its_heartbeat_stops_or_if_it_never_starts(last_beat, killed_at, caplog):
    child = Child("test", ["sleep", "600"], heartbeat=lambda: min(seconds, last_beat))
    for seconds in range(int(killed_at) + 1):
        assert "stopped answering" not in caplog.text
        child.tend(seconds)
    assert child.process.wait() == -signal.SIGKILL


def test_a_child_that_outlasts_its_killing_is_replaced_all_the_same(caplog):
    """As when one of its threads is stuck in a driver."""
    deaths = []
    child = Child("test", ["sleep", "600"], heartbeat=lambda: min(seconds, 1), after_death=lambda: deaths.append(1))
    child.tend(seconds := 0)
    stuck = child.process
    stuck.kill = lambda: None
    for seconds in range(1, int(2 * STALE_SECONDS) + 3):
        child.tend(seconds)
    successor = child.process
    for process in {stuck, successor}:
        process.terminate()
        process.wait()
    assert successor is not stuck and deaths == [1]
    assert "will not end" in caplog.text


def test_a_freeze_of_the_whole_machine_is_not_blamed_on_a_child():
    child = Child("test", ["sleep", "600"], heartbeat=lambda: min(seconds, 1))
    for seconds in (0, 1, 3600):
        child.tend(seconds)
    child.process.terminate()
    assert child.process.wait() == -signal.SIGTERM
