"""`stomptune run`, with all its processes, on real ALSA."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from stomptune.appliance.daemon.audio.realtime import PRIORITY
from stomptune.appliance.storage.card_memory import CardMemory
from stomptune.cli.main import main
from stomptune.drivers.audio.buffers import Buffer
from stomptune.drivers.system.flash import FolderFlash
from testkit.command_line import COMMAND, run_process
from testkit.rigs import (
    PATIENCE_SECONDS,
    FilePedal,
    Pedal,
    alsa_environment,
    as_captured,
    jack_server,
    play_on_jack,
    wait_until,
)

pytest.importorskip("alsaaudio", reason="install the pedal extra")

SETTINGS = ("--set", "key=D", "--set", "scale=major", "--set", "retune_ms=0")
needs_jack = pytest.mark.skipif(not shutil.which("jackd"), reason="install jackd2 and libasound2-plugins")

# A process of its own, since ALSA reads its configuration once. It retries, since a real clock adds xruns of its own.
STALL = """
import time, alsaaudio, numpy
from stomptune.drivers.audio.alsa_discovery import open_card
from stomptune.drivers.audio.sound_card import CardRequest, Xrun

card = open_card(alsaaudio, CardRequest("microphone", "speaker", periods=8))
block = numpy.zeros(64, numpy.float32)

def plays_cleanly():
    try:
        for _ in range(32):
            card.read(block)
            card.write(block)
    except Xrun:
        return False
    return True

for _ in range(2):
    while card.start() or not plays_cleanly():
        pass
    time.sleep(0.5)
    assert not plays_cleanly()
card.close()
"""


def may_take_real_time_priority():
    """Asked of the system, so that the pedal's own warning is not its excuse."""
    return subprocess.run(["chrt", "--fifo", str(PRIORITY), "true"], capture_output=True).returncode == 0


def is_gone(pid):
    try:
        return "(zombie)" in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return True


@pytest.mark.parametrize(("period", "periods"), [(64, 3), (100, 2)])
def test_a_real_recording_comes_out_as_render_has_it(shared, tmp_path, period, periods):
    settings = (*SETTINGS, "--set", "harmony=on", "--set", "voice1=+3rd", "--set", "voice1_pan=-70")
    sung, rate_hz = soundfile.read(shared / "audio/singing/vignesh.wav", dtype="float32")
    soundfile.write(tmp_path / "sung.wav", sung, rate_hz, "FLOAT")
    assert main(["render", str(tmp_path / "sung.wav"), str(tmp_path / "rendered.wav"), "--stereo", *settings]) == 0
    rendered, _ = soundfile.read(tmp_path / "rendered.wav", dtype="float32")

    (tmp_path / "in.raw").write_bytes(as_captured(np.pad(sung, (0, period))))
    flags = (f"--period={period}", f"--periods={periods}", f"--rate={rate_hz}")
    with contextlib.closing(FilePedal(tmp_path, *flags, *settings)) as pedal:
        prefill, played = pedal.listen(period * periods), pedal.listen(len(sung))
    assert not prefill.any()
    np.testing.assert_allclose(played, rendered, rtol=0, atol=1e-9)
    left, right = rendered.T
    assert min(np.abs(left - right).max(), np.abs(right - sung).max()) > 0.05
    assert f"({period * periods} frames)" in pedal.log
    assert "two clocks" not in pedal.log
    assert pedal.process.returncode == 0


def test_a_remembered_buffer_is_used_from_the_first_frame_and_a_lacking_control_is_logged(tmp_path):
    memory = CardMemory(FolderFlash(tmp_path / "state"))
    memory.remember_buffer("microphone to speaker", Buffer(128, 512))
    memory.sync()
    (tmp_path / "hardware.toml").write_text("[mixer]\nMaster = 0\n[gpio]\nbackend = none\n")
    (tmp_path / "in.raw").write_bytes(as_captured(np.full(44100, 0.25)))
    with contextlib.closing(FilePedal(tmp_path)) as pedal:
        pedal.wait_for_log("hardware.toml, line 2: microphone to speaker has no control 'master'. It has none.")
        assert pedal.listen(1024).any()
    assert "in periods of 128 frames. The buffers add 11.6 ms (512 frames)" in pedal.log


def test_a_plugins_program_is_started_once(tmp_path):
    plugin = f'pcm.speaker {{ type file; slave.pcm null; file "|echo started >>{tmp_path}/starts; cat >/dev/null" }}'
    doctor = (*COMMAND, "doctor", "--capture=null", "--playback=speaker")
    run_process(*doctor, env=alsa_environment(tmp_path, plugin))
    assert (tmp_path / "starts").read_text() == "started\n"


def test_a_killed_audio_process_comes_back_with_the_same_settings(tmp_path):
    seconds = np.arange(5 * 44100) / 44100
    (tmp_path / "in.raw").write_bytes(as_captured(0.3 * np.sin(2 * np.pi * 435 * seconds)))
    with contextlib.closing(FilePedal(tmp_path, "--set", "a4_hz=430")) as pedal:
        pedal.listen(64)
        first = pedal.audio_pid
        is_granted = may_take_real_time_priority()
        scheduling = os.sched_getscheduler(first), os.sched_getparam(first).sched_priority
        assert scheduling == ((os.SCHED_FIFO, PRIORITY) if is_granted else (os.SCHED_OTHER, 0))
        assert ("Cannot take real-time priority" in pedal.log) != is_granted
        os.kill(first, signal.SIGKILL)
        pedal.wait_for_log("Playing", times=2)
        last_second = pedal.listen(4 * 44100)[-44100:, 0]
        assert pedal.audio_pid != first
    assert np.abs(np.fft.rfft(last_second)).argmax() == 430


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 0), (signal.SIGKILL, -signal.SIGKILL)])
def test_it_waits_for_a_missing_card_and_leaves_no_process_behind(tmp_path, number, status):
    with contextlib.closing(Pedal(tmp_path, alsa_environment(tmp_path, ""))) as pedal:
        pedal.wait_for_log("No audio interface")
        assert "numpy" not in Path(f"/proc/{pedal.process.pid}/maps").read_text()
        audio_pid = pedal.audio_pid
        pedal.process.send_signal(number)
        wait_until(lambda: is_gone(audio_pid) and pedal.process.poll() is not None, "the end")
    assert pedal.process.returncode == status
    assert all(line.startswith("stomptune: ") for line in pedal.log.splitlines())


@needs_jack
def test_it_plays_against_a_real_clock_and_reports_its_xruns(tmp_path):
    pedal = play_on_jack(tmp_path, seconds=2)
    frames, _ = pedal.totals()
    assert frames > 0
    assert "FLOAT_LE" in pedal.log  # all that the plugin offers, and not what we ask for first
    assert "Starting it again" not in pedal.log and "two clocks" not in pedal.log


@needs_jack
def test_real_alsa_reports_a_stall_as_an_xrun_and_recovers(tmp_path):
    with jack_server(tmp_path) as environment:
        subprocess.run([sys.executable, "-c", STALL], env=environment, check=True, timeout=PATIENCE_SECONDS)


@pytest.mark.parametrize("flag", ["--period=0", "--period=1.5", "--periods=1", "--input-channel=0", "--rate=44.1k"])
def test_a_bad_number_gets_one_line_with_the_range(flag, capsys):
    with pytest.raises(SystemExit) as ended:
        main(["run", flag])
    (line,) = capsys.readouterr().err.splitlines()
    assert ended.value.code != 0
    assert flag.partition("=")[0] in line
    assert "whole number from" in line
