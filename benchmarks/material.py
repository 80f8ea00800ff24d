"""The singing that the benchmarks play."""

import os
from pathlib import Path

import numpy as np
import soundfile

from stomptune.drivers.sound_card import Block
from stomptune.offline.singer import sing

RATE_HZ = 44100
PERIOD_FRAMES = 64


def singing() -> tuple[str, Block]:
    """A description and the sound: the 44.1 kHz recordings under STOMPTUNE_SHARED, or else the demo singer."""
    folder = os.environ.get("STOMPTUNE_SHARED")
    paths = sorted(Path(folder, "audio", "singing").glob("*.wav")) if folder else []
    clips = [
        soundfile.read(path, dtype="float32", always_2d=True)[0].mean(axis=1)
        for path in paths
        if soundfile.info(path).samplerate == RATE_HZ
    ]
    return ("recorded singing", np.concatenate(clips)) if clips else ("synthesised singing", sing(RATE_HZ))
