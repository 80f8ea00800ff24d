"""`stomptune run`, with all its processes, on real ALSA."""

import contextlib
import os
import shutil
import signal
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

from benchmarks.rigs import FilePedal, Pedal, as_captured, jack_pedal, wait_until
from stomptune.cli.main import main

pytest.importorskip("alsaaudio", reason="install the pedal extra")

SETTINGS = ("--set", "key=D", "--set", "scale=major", "--set", "retune_ms=0")


def is_gone(pid):
    try:
        return "(zombie)" in Path(f"/proc/{pid}/status").read_text()
    except OSError:
        return True


@pytest.mark.parametrize(("period", "periods"), [(64, 3), (100, 2)])
def test_a_real_recording_comes_out_as_render_has_it(shared, tmp_path, period, periods):
    sung, rate_hz = soundfile.read(shared / "audio/singing/vignesh.wav", dtype="float32")
    soundfile.write(tmp_path / "sung.wav", sung, rate_hz, "FLOAT")
    assert main(["render", str(tmp_path / "sung.wav"), str(tmp_path / "rendered.wav"), *SETTINGS]) == 0
    rendered, _ = soundfile.read(tmp_path / "rendered.wav", dtype="float32")

    (tmp_path / "in.raw").write_bytes(as_captured(np.pad(sung, (0, period))))
    flags = (f"--period={period}", f"--periods={periods}", f"--rate={rate_hz}")
    with contextlib.closing(FilePedal(tmp_path, *flags, *SETTINGS)) as pedal:
        prefill, played = pedal.listen(period * periods), pedal.listen(len(sung))
    assert not prefill.any()
    for channel in played.T:
        np.testing.assert_allclose(channel, rendered, rtol=0, atol=1e-9)
    assert np.abs(rendered - sung).max() > 0.05
    assert f"({period * periods} frames)" in pedal.log
    assert pedal.process.returncode == 0


def test_a_killed_audio_process_comes_back_with_the_same_settings(tmp_path):
    seconds = np.arange(5 * 44100) / 44100
    (tmp_path / "in.raw").write_bytes(as_captured(0.3 * np.sin(2 * np.pi * 435 * seconds)))
    with contextlib.closing(FilePedal(tmp_path, "--set", "a4_hz=430")) as pedal:
        pedal.listen(64)
        first = pedal.audio_pid
        assert os.sched_getscheduler(first) == os.SCHED_FIFO or "real-time priority" in pedal.log
        os.kill(first, signal.SIGKILL)
        pedal.wait_for_log("Playing", times=2)
        last_second = pedal.listen(4 * 44100)[-44100:, 0]
        assert pedal.audio_pid != first
    assert np.abs(np.fft.rfft(last_second)).argmax() == 430


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 0), (signal.SIGKILL, -signal.SIGKILL)])
def test_it_waits_for_a_missing_card_and_leaves_no_process_behind(tmp_path, number, status):
    with contextlib.closing(Pedal(tmp_path, "")) as pedal:
        pedal.wait_for_log("No audio interface")
        assert "numpy" not in Path(f"/proc/{pedal.process.pid}/maps").read_text()
        audio_pid = pedal.audio_pid
        pedal.process.send_signal(number)
        wait_until(lambda: is_gone(audio_pid) and pedal.process.poll() is not None, "the end")
    assert pedal.process.returncode == status
    assert all(line.startswith("stomptune: ") for line in pedal.log.splitlines())


@pytest.mark.skipif(not shutil.which("jackd"), reason="install jackd2 and libasound2-plugins")
def test_against_a_real_clock_a_stall_is_counted_and_survived(tmp_path):
    with jack_pedal(tmp_path) as pedal:

        def stall_was_reported():
            os.kill(pedal.audio_pid, signal.SIGSTOP)
            time.sleep(0.2)
            os.kill(pedal.audio_pid, signal.SIGCONT)
            time.sleep(1)
            return "dropped out" in pedal.log

        wait_until(stall_was_reported, "an xrun")
    frames, xruns = pedal.totals()
    assert frames > 0
    assert xruns > 0
    assert "Starting it again" not in pedal.log


@pytest.mark.parametrize("flag", ["--period=0", "--period=1.5", "--periods=1", "--input-channel=0", "--rate=44.1k"])
def test_a_bad_number_gets_one_line_with_the_range(flag, capsys):
    with pytest.raises(SystemExit) as ended:
        main(["run", flag])
    (line,) = capsys.readouterr().err.splitlines()
    assert ended.value.code != 0
    assert flag.partition("=")[0] in line
    assert "whole number from" in line
