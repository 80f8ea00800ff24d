"""`-` as a file name."""

import io
import os
import socket
import subprocess
from pathlib import Path

import mido
import pytest
import soundfile

from stomptune.cli.main import main
from stomptune.simulator.sound_sources import looped_recording
from stomptune.support.errors import UserError
from testkit.command_line import COMMAND, limit_file_size, strongest_hz, tone
from testkit.rigs import PATIENCE_SECONDS


@pytest.fixture(autouse=True)
def _take(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("in.wav", tone(435, 2), 44100)


def run(line, **options):
    options = {"stdout": subprocess.PIPE} | options
    return subprocess.run([*COMMAND, *line.split()], stderr=subprocess.PIPE, timeout=PATIENCE_SECONDS, **options)


@pytest.mark.parametrize(("flags", "ending"), [("", "wav"), ("--format FLAC", "flac")])
def test_a_pipeline_gives_the_same_bytes_as_files(flags, ending):
    done = run(f"render - - {flags}", input=Path("in.wav").read_bytes())
    assert (done.returncode, done.stderr, list(Path().iterdir())) == (0, b"", [Path("in.wav")])
    assert main(["render", "in.wav", f"out.{ending}"]) == 0
    assert done.stdout == Path(f"out.{ending}").read_bytes()


def test_track_reads_a_redirected_file(capfd):
    assert main(["track", "in.wav"]) == 0
    with Path("in.wav").open("rb") as file:
        assert run("track -", stdin=file).stdout.decode() == capfd.readouterr().out


def test_the_midi_file_and_the_plot_can_be_streams():
    keys = io.BytesIO()
    notes = [mido.Message("note_on", note=71), mido.Message("note_off", note=71, time=4800)]
    mido.MidiFile(tracks=[mido.MidiTrack(notes)]).save(file=keys)
    assert run("render in.wav out.wav --midi - --plot -", input=keys.getvalue()).stdout.startswith(b"\x89PNG")
    assert strongest_hz(soundfile.read("out.wav")[0]) == pytest.approx(493.9, abs=1)


def test_a_file_named_with_a_dash_is_still_reached():
    Path("in.wav").rename("-")
    assert main(["render", "./-", "out.wav"]) == 0


def test_a_midi_file_may_come_through_a_socket_and_is_called_standard_input():
    """Node.js, for one, gives its children sockets in place of pipes."""
    keys = io.BytesIO()
    mido.MidiFile(tracks=[mido.MidiTrack()]).save(file=keys)
    ours, theirs = socket.socketpair()
    with ours, theirs:
        ours.sendall(keys.getvalue())
        ours.shutdown(socket.SHUT_WR)
        done = run("render in.wav out.wav --midi -", stdin=theirs)
    assert (done.returncode, done.stderr) == (0, b"stomptune: warning: standard input has no notes\n")
    assert b"standard input is not a MIDI file" in run("render in.wav out.wav --midi -", input=b"words").stderr


@pytest.mark.parametrize(
    ("line", "stream"),
    [("track -", "stdin"), ("render in.wav out.wav --midi -", "stdin"), ("render in.wav -", "stdout")],
)
def test_a_terminal_is_refused(line, stream):
    descriptors = os.openpty()
    done = run(line, **{stream: descriptors[1]})
    for descriptor in descriptors:
        os.close(descriptor)
    assert (done.returncode, b"is a terminal" in done.stderr) == (1, True)


def test_the_simulator_cannot_loop_standard_input():
    with pytest.raises(UserError, match="standard input is a pipe"):
        looped_recording(Path("-"))


def test_empty_input_is_named():
    assert b"standard input is empty" in run("track -", input=b"").stderr


def test_a_full_standard_output_is_named():
    with Path("/dev/full").open("wb") as full:
        assert b"standard output: No space" in run("render in.wav -", stdout=full).stderr


@pytest.mark.parametrize("line", ["track -", "track /dev/stdin", "render in.wav -", "track unfinished.wav"])
def test_a_full_temporary_folder_is_named_as_the_cause(tmp_path, line):
    content = Path("in.wav").read_bytes()
    Path("unfinished.wav").write_bytes(content[:40] + bytes(4) + content[44:])
    done = run(line, input=content, preexec_fn=limit_file_size, env=os.environ | {"TMPDIR": str(tmp_path)})
    (message,) = done.stderr.decode().splitlines()
    assert (done.returncode, done.stdout) == (1, b"")
    assert f"temporary folder {tmp_path}" in message and "TMPDIR" in message
