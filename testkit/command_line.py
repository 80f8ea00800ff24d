"""Runs `stomptune` for tests."""

import resource
import subprocess
import sys

import numpy as np

from testkit.rigs import PATIENCE_SECONDS

COMMAND = [sys.executable, "-m", "stomptune"]


def run_process(*words, **options):
    return subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=PATIENCE_SECONDS, **options)


def limit_file_size():
    """As a child's `preexec_fn`, it stands in for a disk with 100 kB left."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))


def tone(hertz, seconds=1.0, rate_hz=44100):
    phase = 2 * np.pi * hertz * np.arange(round(seconds * rate_hz)) / rate_hz
    return (0.3 * np.sin(phase) + 0.1 * np.sin(2 * phase)).astype(np.float32)


def strongest_hz(sound, rate_hz=44100):
    size = 1 << 20
    return np.argmax(np.abs(np.fft.rfft(sound * np.hanning(len(sound)), size))) * rate_hz / size
