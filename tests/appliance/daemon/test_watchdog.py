"""The notify protocol, on a socket of our own and a fake clock."""

import contextlib
import os
import socket
import uuid

import pytest

from stomptune.appliance.daemon.watchdog import WatchdogFeeder
from stomptune.appliance.shared_memory import AudioStatus, CardState, SharedMemory
from testkit.rigs import PATIENCE_SECONDS, Pedal, alsa_environment


class Systemd:
    def __init__(self, monkeypatch, address):
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind(address.replace("@", "\0"))
        monkeypatch.setenv("NOTIFY_SOCKET", address)
        self.shared, self.seconds = SharedMemory.create(), 100.0
        self.feeder = WatchdogFeeder(SharedMemory(self.shared.descriptor).status, lambda: self.seconds)

    def hears(self, seconds, state=None, is_reading=True):
        """The messages sent while the loop reports `state`, or nothing at all."""
        messages = []
        for _ in range(int(seconds * 8)):
            self.seconds += 1 / 8
            if state is not None:
                self.shared.status.post(AudioStatus(card_state=state, heartbeat_seconds=self.seconds))
            self.feeder.tick()
            with contextlib.suppress(BlockingIOError):
                while is_reading:
                    messages.append(self.socket.recv(4096, socket.MSG_DONTWAIT).decode())
        return messages


@pytest.fixture
def systemd(monkeypatch):
    systemd = Systemd(monkeypatch, f"@stomptune-test-{uuid.uuid4()}")
    with systemd.socket:
        yield systemd


@pytest.mark.parametrize(
    ("state", "words"), [(CardState.RUNNING, "Playing"), (CardState.WAITING, "Waiting for an audio interface")]
)
def test_ready_comes_once_and_then_a_feed_every_second(systemd, state, words):
    feed = f"WATCHDOG=1\nSTATUS={words}"
    assert systemd.hears(5, state) == [f"READY=1\n{feed}", *[feed] * 4]


def test_a_start_that_never_ends_is_never_fed(systemd):
    assert systemd.hears(60) == []
    assert systemd.hears(600, CardState.STARTING) == []


@pytest.mark.parametrize("trouble", [None, CardState.STARTING], ids=["hung", "crashing at each start"])
def test_feeding_stops_with_the_loop_and_resumes_with_it(systemd, trouble):
    systemd.hears(2, CardState.RUNNING)
    assert systemd.hears(60, trouble) == []
    assert systemd.hears(1, CardState.RUNNING) == ["WATCHDOG=1\nSTATUS=Playing"]


def test_a_listener_that_is_behind_holds_nothing_up(systemd):
    systemd.hears(1000, CardState.RUNNING, is_reading=False)
    systemd.hears(1)
    assert len(systemd.hears(3, CardState.RUNNING)) == 3


def test_a_short_watchdog_is_fed_more_often(monkeypatch):
    monkeypatch.setenv("WATCHDOG_USEC", "1000000")
    systemd = Systemd(monkeypatch, f"@stomptune-test-{uuid.uuid4()}")
    with systemd.socket:
        assert len(systemd.hears(1, CardState.RUNNING)) == 4


def test_the_real_pedal_is_ready_while_it_waits_for_a_card(tmp_path):
    pytest.importorskip("alsaaudio", reason="install the pedal extra")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind(os.fspath(tmp_path / "n"))
        listener.settimeout(PATIENCE_SECONDS)
        environment = alsa_environment(tmp_path, "") | {"NOTIFY_SOCKET": str(tmp_path / "n")}
        with contextlib.closing(Pedal(tmp_path, environment)):
            assert listener.recv(4096).startswith(b"READY=1\n")
            assert listener.recv(4096) == b"WATCHDOG=1\nSTATUS=Waiting for an audio interface"
