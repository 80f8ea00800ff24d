"""Usage, bad input, and every way for a command to end."""

import os
import resource
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from stomptune import __version__
from stomptune.cli.main import COMMANDS, main
from testkit.command_line import COMMAND, run_process, tone
from testkit.rigs import PATIENCE_SECONDS, wait_until


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", tone(435, 3), 44100)
    soundfile.write("slow.wav", tone(435), 4000)
    soundfile.write("fast.wav", tone(435), 96000)
    soundfile.write("bare.wav", np.zeros(0), 44100)
    Path("empty.wav").touch()
    Path("text.mp3").write_text("These are the words of the song.\n" * 50)
    Path("stub.wav").write_bytes(Path("in.wav").read_bytes()[:20])
    Path("broken.mid").write_bytes(b"MThd\0\0\0\6\0")
    Path("huge.mid").write_bytes(b"MThd")
    os.truncate("huge.mid", 17 * 2**20)
    Path("folder.wav").mkdir()
    os.mkfifo("pipe.wav")
    return tmp_path


def contents(folder):
    return {path.name: path.is_file() and hash(path.read_bytes()) for path in folder.iterdir()}


def test_version():
    assert run_process(*COMMAND, "--version").stdout == f"stomptune {__version__}\n"


@pytest.mark.parametrize("name", COMMANDS)
def test_help_needs_no_numpy(name):
    done = run_process(sys.executable, "-X", "importtime", "-m", "stomptune", name, "--help")
    assert (done.returncode, "--set KEY=VALUE" in done.stdout) == (0, COMMANDS[name].takes_settings)
    assert "argparse" in done.stderr
    assert "numpy" not in done.stderr


@pytest.mark.parametrize(
    ("line", "mention"),
    [("rendr a b", "try render"), ("render a", "OUT"), ("track a --plot b", "--plot"), ("--set a=b track", "first")],
)
def test_wrong_usage_gets_one_line(capfd, line, mention):
    with pytest.raises(SystemExit) as exit_info:
        main(line.split())
    (message,) = capfd.readouterr().err.splitlines()
    assert exit_info.value.code == 2
    assert mention in message


@pytest.mark.parametrize(
    ("line", "mention"),
    [
        ("render missing.wav out.wav", "No such file"),
        ("render empty.wav out.wav", "0 bytes"),
        ("render bare.wav out.wav", "no sound"),
        ("render text.mp3 out.wav", "not audio"),
        ("render stub.wav stub.wav", "header is broken"),
        ("render folder.wav out.wav", "is a folder"),
        ("render slow.wav out.wav", "between 8000 and 192000"),
        ("render fast.wav out.mp3", "96000 Hz"),
        ("render in.wav nowhere/out.wav", "create its folder"),
        ("render in.wav in.wav/out.wav", "Not a directory"),
        ("render in.wav folder.wav", "a folder"),
        ("render in.wav pipe.wav", "pipe"),
        ("render in.wav out.m4a", ".flac"),
        ("render in.wav in.wav --plot nowhere/pitch.png", "create its folder"),
        ("render in.wav out.wav --plot in.wav", ".png"),
        ("render in.wav out.wav --midi missing.mid", "missing.mid"),
        ("render in.wav in.wav --midi broken.mid", "broken.mid"),
        ("render in.wav out.wav --midi huge.mid", "16 MB"),
        ("render in.wav out.wav --set scael=major", "scale"),
        ("render in.wav out.wav --set amount=101", "100"),
        ("render in.wav out.wav --preset hardd", "hard"),
        ("track missing.wav", "No such file"),
        ("track text.mp3", "not audio"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(folder, capfd, line, mention):
    before = contents(folder)
    assert main(line.split()) == 1
    output, errors = capfd.readouterr()
    (message,) = errors.splitlines()
    assert mention in message
    assert output == ""
    assert contents(folder) == before


@pytest.mark.parametrize("ending", ["wav", "flac", "ogg", "mp3"])
def test_a_disk_that_fills_up_loses_nothing(folder, capfd, ending):
    soundfile.write(f"take.{ending}", np.random.default_rng(0).uniform(-0.5, 0.5, 20 * 44100), 44100)
    assert main(["render", "in.wav", "warm.wav"]) == 0  # so that no cache is written under the limit
    before = contents(folder)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, limits[1]))
    try:
        status = main(["render", f"take.{ending}", f"take.{ending}"])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert status == 1
    assert "File too large" in capfd.readouterr().err
    assert contents(folder) == before


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_nothing_behind(folder, signal_number):
    os.truncate("in.wav", 2**31)  # hours of sparse silence, under a header that says "length unknown"
    with Path("in.wav").open("r+b") as file:
        file.seek(40)
        file.write(b"\xff\xff\xff\xff")
    before = set(folder.iterdir())
    with subprocess.Popen(
        [*COMMAND, "render", "in.wav", "out.flac"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as process:
        wait_until(lambda: set(folder.iterdir()) != before or process.poll() is not None)
        process.send_signal(signal_number)
        errors = process.communicate(timeout=PATIENCE_SECONDS)[1]
    assert (process.returncode, errors) == (-signal_number, b"")
    assert set(folder.iterdir()) == before


def test_a_signal_inside_a_callback_still_stops_the_command():
    program = """
import ctypes, signal, time
from stomptune.support.exits import run_to_exit_status
run_to_exit_status(lambda: ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGTERM))() or time.sleep(60))
"""
    done = run_process(sys.executable, "-c", program)
    assert (done.returncode, done.stderr) == (-signal.SIGTERM, "")


def test_closed_standard_streams_do_no_harm(folder):
    assert run_process("sh", "-c", '"$@" >&- 2>&-', "sh", *COMMAND, "render", "in.wav", "out.wav").returncode == 0
    assert soundfile.info("out.wav").frames == soundfile.info("in.wav").frames


def track_into(descriptor):
    try:
        return subprocess.run([*COMMAND, "track", "in.wav"], stdout=descriptor, stderr=subprocess.PIPE, text=True)
    finally:
        os.close(descriptor)


def test_a_closed_pipe_is_silent(folder):
    reading, writing = os.pipe()
    os.close(reading)
    done = track_into(writing)
    assert (done.returncode, done.stderr) == (-signal.SIGPIPE, "")


def test_a_full_standard_output_gets_one_line(folder):
    done = track_into(os.open("/dev/full", os.O_WRONLY))
    (message,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert "No space left" in message
