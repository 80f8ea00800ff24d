"""Singing to the pedal through snd-aloop, and judging what comes back with a pitch meter that is not the engine's."""

import os
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from image_build.boot_tests.harness.checks import check
from image_build.boot_tests.harness.disk import INSIDE_FOLDER
from image_build.boot_tests.harness.machine import Machine
from stomptune.offline.singer import SungNote, sing

Values = NDArray[np.float64]

RATE_HZ = 44100
HELD_NOTE = SungNote(64, 2, cents_off=30)  # E4, sharp
PYTHON = "/opt/stomptune/bin/python"
_CLIP, _CLIP_SECONDS = "audio/singing/vocadito_1.wav", 6
_WINDOW_FRAMES, _HOP_FRAMES = 1024, 256
_SHORTEST_LAG, _LONGEST_LAG = RATE_HZ // 800, RATE_HZ // 70
_PERIODIC_BELOW = 0.1
_QUIET_BELOW = 0.002
_LONGEST_DELAY_HOPS = 60
_HELD_HOPS = 26  # 150 ms


def recording() -> tuple[str, Values]:
    shared = os.environ.get("STOMPTUNE_SHARED")
    if shared and (clip := Path(shared, _CLIP)).is_file() and soundfile.info(clip).samplerate == RATE_HZ:
        return clip.name, soundfile.read(clip, frames=_CLIP_SECONDS * RATE_HZ, always_2d=True)[0].mean(axis=1)
    return "the demo singer", sing(RATE_HZ)[: _CLIP_SECONDS * RATE_HZ].astype(float)


def sound_files() -> dict[str, bytes]:
    """For `Disk.add`."""
    sounds = {"recording": recording()[1], "note": sing(RATE_HZ, [HELD_NOTE]).astype(float)}
    return {f"{INSIDE_FOLDER}/{name}.raw": (32767 * sound).astype("<i2").tobytes() for name, sound in sounds.items()}


def check_recording_is_corrected(machine: Machine, folder: Path) -> None:
    """The pedal must be playing on the loopback card, with its default settings."""
    name, sung = recording()
    heard = _through_pedal(machine, "recording")
    soundfile.write(folder / "corrected.wav", heard, RATE_HZ)
    check_corrected(name, sung, heard)


def check_corrected(name: str, sung: Values, heard: Values) -> None:
    before, after = pitch_track(sung), pitch_track(heard)
    after = np.append(after, np.full(len(before) + _LONGEST_DELAY_HOPS, np.nan))
    shifted = (after[hops : hops + len(before)] for hops in range(_LONGEST_DELAY_HOPS))
    after = max(shifted, key=lambda track: np.sum(np.abs(track - before) < 1))
    kept = np.sum(np.abs(after - before) < 1) / np.sum(np.isfinite(before))
    check(kept > 0.9, f"{name} comes back through snd-aloop with its melody ({kept:.0%} of the pitched frames)")
    # The default retune speed leaves quick movements in, so it is the centres of held notes that must be in tune.
    spans = np.lib.stride_tricks.sliding_window_view(np.array([before, after]), _HELD_HOPS, axis=1)
    centres = spans[:, np.ptp(spans[0], axis=1) < 1].mean(axis=2)
    off_before, off_after = 100 * np.nanmedian(np.abs(centres - np.round(centres)), axis=1)
    claim = f"its held notes are corrected: {off_before:.1f} cents off going in, {off_after:.1f} coming out"
    check(off_after < off_before / 3, claim)


def check_held_note_becomes(machine: Machine, midi_note: int, claim: str) -> None:
    track = pitch_track(_through_pedal(machine, "note"))
    pitched_seconds = np.sum(np.isfinite(track)) * _HOP_FRAMES / RATE_HZ
    cents = 100 * (np.nanmedian(track) - midi_note) if pitched_seconds else np.nan
    check(pitched_seconds > 0.8 and abs(cents) < 3, f"{claim} ({cents:+.1f} cents, for {pitched_seconds:.1f} s)")


def pitch_track(sound: Values) -> Values:
    """MIDI note numbers by YIN's normalised difference, and NaN where there is no clear pitch."""
    frames = np.lib.stride_tricks.sliding_window_view(sound, _WINDOW_FRAMES + _LONGEST_LAG)[::_HOP_FRAMES]
    return np.array([_pitch(frame) for frame in frames])


def _pitch(frame: Values) -> float:
    window = frame[:_WINDOW_FRAMES]
    if window.std() < _QUIET_BELOW:
        return np.nan
    energy = np.convolve(frame**2, np.ones(_WINDOW_FRAMES), "valid")
    difference = energy[0] + energy - 2 * np.correlate(frame, window, "valid")
    normalised = difference * np.arange(len(difference)) / np.maximum(np.cumsum(difference), 1e-12)
    for lag in range(_SHORTEST_LAG, _LONGEST_LAG):
        if normalised[lag] < _PERIODIC_BELOW and difference[lag - 1] > difference[lag] <= difference[lag + 1]:
            left, middle, right = difference[lag - 1 : lag + 2]
            period_frames = lag + (left - right) / (2 * (left - 2 * middle + right))
            return float(69 + 12 * np.log2(RATE_HZ / period_frames / 440))
    return np.nan


def _through_pedal(machine: Machine, name: str) -> Values:
    machine.wait_until("grep -qs RUNNING /proc/asound/Loopback/pcm0c/sub0/status")
    machine.run(f"{PYTHON} {INSIDE_FOLDER}/sing.py {INSIDE_FOLDER}/{name}.raw heard.raw")
    return np.frombuffer(machine.fetch("heard.raw"), "<i2").astype(np.float64) / 32768
