"""Keyboards that come and go: on a fake sequencer, then through the real mido and rtmidi over JACK."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from stomptune.drivers.midi.fake_midi import FakeMidi
from stomptune.drivers.midi.midi_ports import MidiPorts, MidiSystem, MidiUnavailable
from testkit.rigs import PATIENCE_SECONDS, jack_server

NOTE = bytes([0x90, 57, 100])


@pytest.fixture
def midi():
    return FakeMidi()


@pytest.fixture
def heard():
    return []


@pytest.fixture
def ports(midi, heard):
    ports = MidiPorts(lambda *event: heard.append(event), lambda port: heard.append((port, "unplugged")), midi)
    yield ports
    ports.close()
    assert not midi.clients


def test_every_keyboard_is_heard_but_not_midi_through(midi, ports, heard):
    ports.scan()
    assert ports.names == ()
    twins = (midi.plug("Keystation", 20), midi.plug("Keystation", 24))
    ports.scan()
    for port in midi.plug_numbers:
        midi.send(port, NOTE)
    assert (ports.names, heard) == (twins, [(port, NOTE) for port in twins])


@pytest.mark.parametrize("client_number", [20, 28])
@pytest.mark.parametrize("scans_between", [0, 2])
def test_an_unplugged_keyboard_is_released_and_plays_again(midi, ports, heard, client_number, scans_between):
    old = midi.plug(client_number=20)
    ports.scan()
    midi.unplug(old)
    for _ in range(scans_between):
        ports.scan()
        assert (ports.names, heard) == ((), [(old, "unplugged")])
    new = midi.plug(client_number=client_number)
    ports.scan()
    midi.send(new, NOTE)
    assert heard == [(old, "unplugged"), (new, NOTE)]


def test_a_card_plugged_in_again_is_known_by_its_new_device_node(tmp_path):
    system, node = MidiSystem(tmp_path), tmp_path / "controlC2"
    node.touch()
    before = system.plug_number("Keys:Keys MIDI 1 24:0")
    node.rename(tmp_path / "gone")
    node.touch()
    assert system.plug_number("Keys:Keys MIDI 1 24:0") not in (before, None)
    assert system.plug_number("VMPK:out 128:0") is system.plug_number("jack:out") is None


def test_floods_and_rubbish_are_dropped(midi, ports, heard):
    port = midi.plug()
    ports.scan()
    played = [b"\x80\x39\0", b"\x9f\x39\0", b"\xb3\x40\x7f", b"\xc0\x05", b"\xe0\x7f\x7f", b"\xff", b"\xf8"]
    floods = [b"\xf1\x00", b"\xfa", b"\xf0\x01\xf7", b"\xa0\x39\x01", b"\xd5\x01"]
    for message in [*floods, b"", b"\x39", b"\x90\x39", b"\xe0\x01", b"\x90\xff\x01", *played]:
        midi.send(port, message)
    assert heard == [(port, message) for message in played]


@pytest.mark.parametrize("sign_of_life", [b"\xfe", b"\xf1\x00", b"\xd0\x40"])
def test_a_sensing_keyboards_flood_is_thinned_to_a_few_signs_of_life(midi, ports, heard, monkeypatch, sign_of_life):
    port = midi.plug()
    ports.scan()
    for milliseconds in range(1000):
        monkeypatch.setattr("stomptune.drivers.midi.midi_ports.monotonic", lambda now=milliseconds / 1000: now)
        midi.send(port, sign_of_life if milliseconds else b"\xfe")
    assert heard == [(port, b"\xfe")] * 10


def test_a_busy_keyboard_costs_no_clients_and_does_not_silence_the_rest(midi, ports):
    midi.busy_ports.add(busy := midi.plug("Busy", 20))
    with pytest.raises(MidiUnavailable, match="Busy"):
        ports.scan()
    free = midi.plug("Free", 24)
    for _ in range(1000):
        ports.scan()
    assert (ports.names, len(midi.clients)) == ((free,), 2)
    midi.busy_ports.clear()
    ports.scan()
    assert set(ports.names) == {busy, free}


def test_a_name_cut_within_a_character_still_opens(midi, ports, heard):
    port = midi.plug("Flügel \udcc3")
    ports.scan()
    midi.send(port, NOTE)
    assert heard == [("Flügel \ufffd:Flügel \ufffd MIDI 1 20:0", NOTE)]


@pytest.mark.skipif(sys.platform != "linux", reason="ALSA is Linux's")
def test_a_machine_with_no_sequencer_prints_nothing(tmp_path, capfd, monkeypatch):
    monkeypatch.delenv("MIDO_BACKEND", raising=False)
    ports = MidiPorts(print, print, MidiSystem(tmp_path))
    for _ in range(3):
        with pytest.raises(MidiUnavailable, match="modprobe snd-seq"):
            ports.scan()
    assert capfd.readouterr() == ("", "")


@pytest.mark.skipif(not shutil.which("jackd"), reason="install jackd2")
def test_the_real_libraries_over_jack(tmp_path):
    pytest.importorskip("rtmidi", reason="install the pedal extra")
    with jack_server(tmp_path) as environment:
        subprocess.run(
            [sys.executable, "-m", "tests.drivers.midi.midi_over_jack"],
            env={**environment, "MIDO_BACKEND": "mido.backends.rtmidi/UNIX_JACK"},
            cwd=Path(__file__).parents[3],
            check=True,
            timeout=PATIENCE_SECONDS,
        )
