"""No MIDI file brings a traceback, a hang or a flood of memory."""

import struct
import subprocess
import sys
from pathlib import Path

import pytest

from stomptune.offline.midi_file import MAX_FILE_BYTES
from testkit.midi_files import midi_bytes

FUZZING = "tests.offline.midi_part.fuzzing"
READ_UNDER_CAPS = f"import sys; from {FUZZING} import MidiPart, set_caps; set_caps(); MidiPart(sys.argv[1])"

EXTREMES = {
    "16 MB of notes": lambda: midi_bytes("00903C64" + "013C00013C64" * (MAX_FILE_BYTES // 6 - 10)),
    "the most tracks": lambda: midi_bytes(*["00903C64 01803C00"] * 65535),
    "a flood of other chunks": lambda: (
        midi_bytes("")[:14] + b"junk\0\0\0\0" * 500_000 + struct.pack(">4sI", b"MTrk", 0)
    ),
}


def run_python(*words):
    subprocess.run([sys.executable, *map(str, words)], cwd=Path(__file__).parents[3], check=True)


def test_damaged_files_are_played_or_refused():
    run_python("-m", FUZZING, 1, 2000)


@pytest.mark.parametrize("kind", EXTREMES)
def test_an_extreme_file_is_read_within_the_caps(tmp_path, kind):
    (tmp_path / "huge.mid").write_bytes(EXTREMES[kind]())
    run_python("-c", READ_UNDER_CAPS, tmp_path / "huge.mid")
