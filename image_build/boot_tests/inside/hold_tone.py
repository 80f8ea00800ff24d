"""Holds a tone into snd-aloop, and prints as JSON what came back in each second. Usage: hold_tone.py SECONDS

The two ends have a process each, since their clocks may differ.
"""

import json
import subprocess
import sys

import numpy as np
from numpy.typing import NDArray

RATE_HZ, CYCLE_FRAMES, PEAK = 44100, 128, 0.25
_FULL_SCALE = 2**31
_SPARE_SECONDS = 2
# Both ends of a loopback cable must agree, and the pedal has chosen already.
_CABLE = ("-q", "--fatal-errors", "-D", "hw:Loopback,1", "-t", "raw", "-f", "S32_LE", "-r", str(RATE_HZ))


def measure(sound: NDArray[np.float64]) -> dict[str, float]:
    """A sine follows from its last two samples, whatever its phase. `click` is the worst miss, against the peak.

    `stretch_ppm` is how much longer its cycles are than those that went in.
    """
    misses = sound[2:] - 2 * np.cos(2 * np.pi / CYCLE_FRAMES) * sound[1:-1] + sound[:-2]
    cycles = sound[: len(sound) // CYCLE_FRAMES * CYCLE_FRAMES].reshape(-1, CYCLE_FRAMES)
    phases = np.unwrap(np.angle(cycles @ np.exp(-2j * np.pi * np.arange(CYCLE_FRAMES) / CYCLE_FRAMES)))
    return {
        "level": float(np.abs(sound).max() / PEAK),
        "click": float(np.abs(misses).max() / PEAK),
        "stretch_ppm": float(-1e6 * np.diff(phases).mean() / (2 * np.pi)),
    }


def main(seconds: str) -> None:
    tone = PEAK * np.sin(2 * np.pi * np.arange(CYCLE_FRAMES) / CYCLE_FRAMES)
    cycles = (int(seconds) + _SPARE_SECONDS) * RATE_HZ // CYCLE_FRAMES
    np.tile((tone * _FULL_SCALE).astype("<i4"), cycles).tofile("tone.raw")
    with subprocess.Popen(["aplay", *_CABLE, "--channels=1", "tone.raw"]) as microphone:
        subprocess.run(["arecord", *_CABLE, "--channels=2", f"--duration={int(seconds) + 1}", "heard.raw"], check=True)
    if microphone.returncode:
        sys.exit("the tone was not played whole")
    heard = np.fromfile("heard.raw", "<i4")[::2] / _FULL_SCALE
    # The tone sets in during the first second. Each overlaps the one before, so that no click falls between two.
    starts = range(RATE_HZ, len(heard), RATE_HZ)
    print(json.dumps([measure(heard[start - 2 : start + RATE_HZ]) for start in starts]))


if __name__ == "__main__":
    main(*sys.argv[1:])
