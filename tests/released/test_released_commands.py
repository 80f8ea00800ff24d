"""Released commands keep their flags and exit codes. test_command_line.py provokes SIGINT, SIGTERM and SIGPIPE."""

import os
import signal
import subprocess

import pytest

from testkit.command_line import COMMAND, run_process
from tests.released.flags import describe_commands
from tests.released.records import read_record, released_part

COMMANDS = read_record("commands")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_keeps_its_arguments_and_requires_no_new_one(command):
    now, released = describe_commands()[command], COMMANDS[command]
    assert released_part(now, released) == released
    assert [name for name, argument in now.items() if name not in released and argument.get("required")] == []


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("--version", 0),
        ("--help", 0),
        ("presets", 0),
        ("presets import missing.toml", 1),
        ("track in.wav --set amount=much", 1),
        ("track in.wav --preset missing", 1),
        ("no-such-command", 2),
        ("presets --no-such-flag", 2),
        ("track", 2),
    ],
)
def test_an_ending_keeps_its_exit_code(tmp_path, line, status):
    done = run_process(*COMMAND, *line.split(), cwd=tmp_path)
    assert (done.returncode, len(done.stderr.splitlines())) == (status, 1 if status else 0)


def test_a_hang_up_ends_a_command_by_that_signal(tmp_path):
    os.mkfifo(pipe := tmp_path / "in.wav")
    with (
        subprocess.Popen(
            [*COMMAND, "track", pipe],
            stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),  # nohup ignores it
        ) as process,
        pipe.open("wb"),  # returns once the command is reading
    ):
        process.send_signal(signal.SIGHUP)
        errors = process.communicate()[1]
    assert (process.returncode, errors) == (-signal.SIGHUP, b"")
