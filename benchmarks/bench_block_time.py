"""Time in the engine for each 64-frame block at 44.1 kHz, call included. A period lasts 1451 µs."""

from collections.abc import Iterator

import numpy as np

from benchmarks.figure import Figure
from benchmarks.measures.block_times import RUNS, time_blocks
from benchmarks.measures.material import PERIOD_FRAMES, RATE_HZ, singing
from stomptune.drivers.audio.sound_card import Block
from testkit.guitar import strummed

PERIOD_MICROSECONDS = 1e6 * PERIOD_FRAMES / RATE_HZ
_PI_SLOWDOWN = 10  # a Pi 4 core against a desktop one, as an estimate
_NOTE_SECONDS = 20
CHORDS = "C:maj A:min7 F:maj G:7"
_HARMONY_SHARE_OF_PERIOD = 0.05
FOUR_VOICES = (
    *("harmony=on", "scale=major", "voice1=+3rd", "voice2=-6th", "voice3=+12st", "voice4=-12st"),
    *("voice1_pan=-60", "voice2_pan=60", "voice3_pan=30", "voice4_pan=-30"),
)
CHANNEL = (
    *("low_cut_hz=80", "gate_db=-60", "compress=60", "de_ess=60", "bass_db=-2", "presence_db=3", "air_db=2"),
    *("echo_db=-12", "reverb_db=-10", "reverb_seconds=2.5", "duck_db=4"),
)
EVERYTHING_ON = (
    *FOUR_VOICES,
    *CHANNEL,
    *("double_db=-6", "formant_st=1", "transpose_st=2", "follow=guitar", "targeting=centre", "vibrato_keep=100"),
    *(f"voice{number}_formant_st=-1" for number in range(1, 5)),
    *("vibrato_cents=20", "lead_db=-2"),
    *(f"voice{number}_{setting}" for number in range(1, 5) for setting in ("detune_cents=5", "delay_ms=20")),
)


def _note(hertz: float, fade_db: float = 0) -> Block:
    seconds = np.arange(_NOTE_SECONDS * RATE_HZ) / RATE_HZ
    tone = sum(0.2 / number * np.sin(2 * np.pi * number * hertz * seconds) for number in range(1, 9))
    return np.asarray(tone * 10 ** (-fade_db / 20 * seconds / _NOTE_SECONDS), np.float32)


def measure() -> Iterator[Figure]:
    (description, sound), guitar = singing(), strummed(CHORDS)
    times = time_blocks(sound)
    budget = PERIOD_MICROSECONDS / _PI_SLOWDOWN
    yield Figure(f"{description}, median", float(np.median(times)), "µs")
    yield Figure(f"{description}, p99.9", float(np.percentile(times, 99.9)), "µs", budget)
    yield Figure(f"{description}, worst, with interruptions", times.max(), "µs")
    # The engine does the same work in every run, so a block's quickest run leaves out the scheduler's share.
    yield Figure(f"{description}, worst, best of {RUNS} runs", times.min(axis=0).max(), "µs", budget)
    times = time_blocks(sound, *EVERYTHING_ON, stereo=True, guitar=guitar)
    label, quickest = "four voices, everything on", times.min(axis=0)
    harmony_budget = _HARMONY_SHARE_OF_PERIOD * PERIOD_MICROSECONDS
    yield Figure(f"{label}, median", float(np.median(times)), "µs")
    yield Figure(f"{label}, p99.9", float(np.percentile(times, 99.9)), "µs", harmony_budget)
    yield Figure(f"{label}, p99.9, best of {RUNS} runs", float(np.percentile(quickest, 99.9)), "µs")
    yield Figure(f"{label}, worst, best of {RUNS} runs", quickest.max(), "µs", budget)
    for label, more in (("guitar followed", ("follow=guitar",)), ("tone, echo and reverb", CHANNEL)):
        times = time_blocks(sound, *FOUR_VOICES, *more, stereo=True, guitar=guitar)
        yield Figure(f"four voices, {label}, median", float(np.median(times)), "µs")
        yield Figure(f"four voices, {label}, p99.9", float(np.percentile(times, 99.9)), "µs", harmony_budget)
    # The fade passes through float32's denormal numbers, which are slow on some processors.
    for label, note in (("100 Hz", _note(100)), ("1000 Hz", _note(1000)), ("fade to silence", _note(215, 1000))):
        times = time_blocks(note)
        yield Figure(f"{label}, median", float(np.median(times)), "µs")
        yield Figure(f"{label}, worst, best of {RUNS} runs", times.min(axis=0).max(), "µs", budget)
