"""Plays damaged and extreme MIDI files under caps: `python -m tests.offline.midi_part.fuzzing SEED COUNT`."""

import random
import resource
import struct
import sys
import tempfile
from pathlib import Path

from stomptune.appliance.midi.keyboard import Keyboard
from stomptune.appliance.patching import build_patch
from stomptune.appliance.settings.values import Settings
from stomptune.offline.midi_part.part import MidiPart
from stomptune.support.errors import UserError
from testkit.midi_files import midi_bytes

MEMORY_CAP_BYTES = 200_000_000  # what is left of 400 MB beside the engine
PROCESSOR_CAP_SECONDS = 300  # only there to end a hang

DELAYS = ("00", "00", "01", "60", "8100", "FFFFFF7F")
EVENTS = (
    *("903C64", "803C00", "3C00", "917F7F", "910001", "992464", "E07F7F", "E10000", "C005", "D040", "A03C10"),
    *("B0407F", "B04000", "B07B00", "B07900", "B06500 00B06406 00B0060F", "BF6500 00BF6406 00BF0603"),
    *("B16500 00B16400 00B1067F", "FF5103FFFFFF", "FF5103000001", "FF0100", "F0027EF7", "F700", "F8", "F20102"),
)


def random_file(chance):
    tracks = [
        " ".join(chance.choice(DELAYS) + event for event in ["903C64", *chance.choices(EVENTS, k=chance.randrange(30))])
        for _ in range(chance.randrange(4))
    ]
    data = bytearray(midi_bytes(*tracks, file_type=chance.randrange(3), division=chance.choice((1, 96, 0xE728))))
    if chance.random() < 0.1:
        data[:0] = b"RIFF\0\0\0\0RMIDdata\0\0\0\0"
    for _ in range(chance.choice((0, 1, 1, 2, 8))):
        at = chance.randrange(len(data) + 1)
        patch = chance.choice((chance.randbytes(1), b"\0", b"\xff" * 4, b"MTrk", struct.pack(">I", 2**31), data[at:]))
        data[at : at + chance.choice((len(patch), len(patch), 0, 5))] = patch
    return data


def play(path):
    """Whether it was read. Anything but a one-line refusal or a playable part raises."""
    try:
        part = MidiPart(path)
    except UserError as refusal:
        assert "\n" not in str(refusal)
        return False
    keyboard, last_seconds = Keyboard(), 0.0
    for seconds, message in part:
        assert last_seconds <= seconds < 1e20
        last_seconds = seconds
        keyboard.feed(message)
    build_patch(Settings(), keyboard)
    assert all(abs(note) < 400 for note in keyboard.held_notes())
    return True


def set_caps():
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP_BYTES, MEMORY_CAP_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (PROCESSOR_CAP_SECONDS, PROCESSOR_CAP_SECONDS))


def main(seed, count):
    set_caps()
    chance, read_count = random.Random(seed), 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fuzzed.mid")
        for _ in range(count):
            path.write_bytes(data := random_file(chance))
            try:
                read_count += play(path)
            except BaseException:
                print(data.hex(), file=sys.stderr)
                raise
    print(f"{read_count} of {count} were read")
    assert count / 10 < read_count < count


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
