"""Runs `stomptune` for tests."""

import subprocess
import sys
import time

import numpy as np

COMMAND = [sys.executable, "-m", "stomptune"]
PATIENCE_SECONDS = 300  # room for a cold compile on a busy machine


def run_process(*words, **options):
    return subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=PATIENCE_SECONDS, **options)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def tone(hertz, seconds=1.0, rate_hz=44100):
    phase = 2 * np.pi * hertz * np.arange(round(seconds * rate_hz)) / rate_hz
    return (0.3 * np.sin(phase) + 0.1 * np.sin(2 * phase)).astype(np.float32)


def strongest_hz(sound, rate_hz=44100):
    size = 1 << 20
    return np.argmax(np.abs(np.fft.rfft(sound * np.hanning(len(sound)), size))) * rate_hz / size
