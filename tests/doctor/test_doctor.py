"""`stomptune doctor`'s checks."""

import functools
import os
import resource
import shutil
import sys

import numpy as np
import pytest

from stomptune.appliance.daemon.pedal import process_command
from stomptune.doctor import device_checks
from stomptune.doctor.card_check import check_card
from stomptune.doctor.examination import examine
from stomptune.doctor.findings import Finding, Verdict
from stomptune.doctor.holders import Holders
from stomptune.doctor.software_checks import check_store
from stomptune.drivers.audio.alsa_discovery import open_card
from stomptune.drivers.audio.fake_alsa import FakeAlsa, FakeCard
from stomptune.drivers.audio.sound_card import CardRequest
from stomptune.drivers.display.interface import DisplayRequest
from stomptune.drivers.midi.fake_midi import FakeMidi
from stomptune.drivers.midi.midi_ports import MidiPorts
from stomptune.drivers.panel.interface import PanelRequest
from testkit.command_line import COMMAND, run_process
from testkit.rigs import alsa_environment

WITHOUT = "import sys; sys.modules.update(dict.fromkeys({})); from stomptune.cli.main import main; sys.exit(main())"
PEDAL_EXTRA = ["alsaaudio", "gpiod", "luma", "mido", "rtmidi", "smbus2"]


def report(findings):
    return "\n".join(finding.line("") for finding in findings)


def proc_with(folder, pid, name, *command):
    """A /proc in which that process has the card open."""
    for path, text in {
        "asound/card1/id": "USB\n",
        "asound/card1/pcm0c/sub0/status": f"state: RUNNING\nowner_pid   : {pid}\n",
        "asound/card1/pcm0p/sub0/status": "closed\n",
        f"{pid}/comm": f"{name}\n",
        f"{pid}/cmdline": "\0".join((name, *command, "")),
    }.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text)
    return Holders(folder)


@pytest.fixture
def environment(tmp_path):
    pytest.importorskip("alsaaudio", reason="install the pedal extra")
    (tmp_path / "hardware.toml").write_text('[gpio]\nbackend = "none"\n[display]\ncontroller = "none"\n')
    places = {"STOMPTUNE_STATE_DIR": str(tmp_path / "state"), "STOMPTUNE_CONFIG": str(tmp_path / "hardware.toml")}
    return alsa_environment(tmp_path, "") | places


@pytest.mark.parametrize(("level", "words"), [(0.1, "peaks at -20 dBFS"), (0, "dead silent"), (2, "clips")])
def test_the_card_is_described_and_hears_only_silence_from_us(level, words):
    card = FakeCard(rates_hz=(48000,), microphone=lambda seconds: level * np.sin(2000 * seconds))
    alsa = FakeAlsa(card)
    text = report(check_card(alsa, CardRequest(), []))
    assert "48000 Hz; the buffers add 4.0 ms" in text and words in text and "FAIL" not in text
    assert not any(block.any() for _, block in card.played)
    assert not alsa.open_pcms


@pytest.mark.parametrize("capture", [None, "usb"])
@pytest.mark.parametrize(
    ("process", "verdict", "words"),
    [
        (
            process_command("audio"),
            Verdict.OK,
            "running pedal (process 77)",
        ),
        (("pipewire",), Verdict.FAIL, "pipewire (process 77)"),
    ],
)
def test_a_busy_card_is_a_fault_unless_the_pedal_has_it(tmp_path, capture, process, verdict, words):
    alsa = FakeAlsa(FakeCard())
    open_card(alsa, CardRequest())
    (finding,) = check_card(alsa, CardRequest(capture), proc_with(tmp_path, 77, *process).of_cards())
    assert finding.verdict is verdict and words in finding.text


def test_a_running_pedals_pins_and_display_are_left_alone(tmp_path):
    assert proc_with(tmp_path, 5, "less", process_command("control")[-1]).of_panel() is None
    pid = proc_with(tmp_path, 78, *process_command("control")).of_panel()
    findings = [
        *device_checks.check_pins(PanelRequest(), pid),
        *device_checks.check_display(DisplayRequest(bus=1), pid),
    ]
    assert report(findings).count("left to the running pedal (process 78)") == 2


def test_keyboards_are_listed_and_released(monkeypatch):
    pytest.importorskip("mido")
    midi = FakeMidi()
    monkeypatch.setattr(device_checks, "MidiPorts", functools.partial(MidiPorts, system=midi))
    port = midi.plug("Keys\x1b[2J")
    assert "Keys [2J" in report(device_checks.check_midi())
    midi.busy_ports.add(port)
    assert report(device_checks.check_midi()).startswith("WARN")
    assert not midi.clients


def test_the_store_is_judged_and_never_changed(tmp_path):
    assert report(check_store(tmp_path / "new/state")).startswith("ok")
    assert not list(tmp_path.iterdir())
    (tmp_path / "store-a").write_bytes(bytes(100))
    assert "damaged" in report(check_store(tmp_path))
    assert "cannot save" in report(check_store(tmp_path / "store-a/state"))
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("store-a", bytes(100))]


@pytest.mark.parametrize(("part", "can_sound"), [("audio", False), ("MIDI", True)])
def test_a_check_that_breaks_hides_no_other(part, can_sound):
    lines = []
    checks = {part: lambda: 1 / 0, "store": lambda: [Finding(Verdict.OK, "fine")]}
    assert examine(checks, lines.append) is can_sound
    assert "ZeroDivisionError" in lines[0] and "fine" in lines[1]


@pytest.mark.parametrize(
    ("pcm", "status", "words"), [("null", 0, "can make sound"), ("absent", 1, "cannot make sound")]
)
def test_the_exit_status_is_about_sound_alone(environment, tmp_path, pcm, status, words):
    with (tmp_path / "hardware.toml").open("a") as file:
        file.write("adress = 60\n")
    done = run_process(*COMMAND, "doctor", f"--capture={pcm}", f"--playback={pcm}", env=environment)
    assert (done.returncode, done.stderr) == (status, "")
    assert words in done.stdout.splitlines()[-1]
    (fault,) = (line for line in done.stdout.splitlines() if line.startswith("WARN  configuration"))
    assert "hardware.toml" in fault and "line 5" in fault


@pytest.mark.parametrize(
    ("missing", "flags"),
    [
        (PEDAL_EXTRA, []),
        (PEDAL_EXTRA, ["--panel"]),
        (PEDAL_EXTRA, ["--loopback"]),
        (["numpy", "PIL"], []),
        (["mido", "smbus2"], []),
    ],
)
def test_missing_libraries_get_the_install_line(tmp_path, missing, flags):
    (tmp_path / "hardware.toml").touch()
    words = ("doctor", "--config", tmp_path / "hardware.toml", *flags)
    environment = os.environ | {"STOMPTUNE_STATE_DIR": str(tmp_path)}
    done = run_process(sys.executable, "-c", WITHOUT.format(missing), *words, env=environment)
    text = done.stdout + done.stderr
    assert done.returncode == 1
    assert text.count("[pedal]") == 1 and "Traceback" not in text and "broke" not in text


def test_refused_real_time_rights_get_both_limits(environment):
    def drop_limits():
        for limit in (resource.RLIMIT_RTPRIO, resource.RLIMIT_MEMLOCK):
            resource.setrlimit(limit, (0, 0))

    unprivileged = ["setpriv", "--bounding-set=-sys_nice,-ipc_lock"] if os.geteuid() == 0 else []
    if unprivileged and not (shutil.which("setpriv") and run_process(*unprivileged, "true").returncode == 0):
        pytest.skip("root cannot give up its rights here")
    flags = ("--capture=null", "--playback=null")
    done = run_process(*unprivileged, *COMMAND, "doctor", *flags, env=environment, preexec_fn=drop_limits)
    assert "rtprio 95" in done.stdout and "memlock unlimited" in done.stdout
    assert done.returncode == 0
