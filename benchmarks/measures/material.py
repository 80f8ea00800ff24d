"""The singing that the benchmarks play."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from stomptune.drivers.audio.sound_card import Block
from stomptune.offline.singer import sing
from testkit.rigs import RigError

RATE_HZ = 44100
PERIOD_FRAMES = 64
_STANDARD_PEAK = 0.5


def _recordings() -> Iterator[tuple[str, Block, int]]:
    folder = os.environ.get("STOMPTUNE_SHARED")
    for path in sorted(Path(folder, "audio", "singing").glob("*.wav")) if folder else []:
        sound, rate_hz = soundfile.read(path, dtype="float32", always_2d=True)
        yield path.stem, sound.mean(axis=1), rate_hz


def sound_files(kind: str) -> list[Path]:
    """The bands or the rooms. Nothing stands in for these."""
    folder = Path(os.environ.get("STOMPTUNE_SHARED", ""), "audio", kind)
    if paths := [path for path in sorted(folder.glob("*")) if path.suffix in (".wav", ".flac", ".ogg", ".mp3")]:
        return paths
    raise RigError(f"there are no {kind}; set STOMPTUNE_SHARED to the folder that holds audio/{kind}")


def has_recordings() -> bool:
    return any(_recordings())


def at_standard_peak(sound: Block) -> Block:
    """-6 dBFS. Clicks have an absolute floor, so every clip is made equally loud."""
    return sound * np.float32(_STANDARD_PEAK / np.abs(sound).max())


def clips() -> list[tuple[str, Block, int]]:
    """The name, sound and rate of each recording under STOMPTUNE_SHARED, or else of the demo singer."""
    return list(_recordings()) or [("demo singer", sing(RATE_HZ), RATE_HZ)]


def singing() -> tuple[str, Block]:
    """A description and the sound: the 44.1 kHz recordings under STOMPTUNE_SHARED, or else the demo singer."""
    sounds = [sound for _, sound, rate_hz in _recordings() if rate_hz == RATE_HZ]
    return ("recorded singing", np.concatenate(sounds)) if sounds else ("synthesised singing", sing(RATE_HZ))
