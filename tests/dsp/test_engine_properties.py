"""What holds for any input and any settings, on seeded random draws of both."""

import numpy as np
import pytest

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.midi.keyboard import Keyboard
from stomptune.appliance.patching import build_patch
from stomptune.appliance.settings.groups.harmony import VOICE_SETTINGS
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.dsp.blocks.sinc import REACH_SAMPLES
from testkit.vowels import held, noise, patch_of, sing, through, times

SEEDS = range(24)


def random_patch(rng):
    texts = {
        name: setting.kind.format(setting.kind.from_controller(int(rng.choice([0, 127, rng.integers(128)]))))
        for name, setting in SETTINGS.items()
        if rng.random() < 0.5
    }
    keyboard = Keyboard()
    for note in rng.integers(0, 128, rng.choice([0, 1, 20])):
        keyboard.feed(bytes([0x90, note, 100]))
    return build_patch(Settings().changed(texts), keyboard)


def random_sound(rng, rate):
    seconds = times(0.15, rate)
    makers = [
        lambda: sing(rng.uniform(30, 85) + rng.uniform(-40, 40) * seconds, rng.choice(list("aeiu")), rate=rate),
        lambda: sing(held(rng.uniform(30, 85), 0.15, rate), level_db=rng.uniform(-70, 10), rate=rate),
        lambda: noise(0.15, rng.uniform(-90, 10), rng.integers(99), rate),
        lambda: np.sign(np.sin(2 * np.pi * rng.uniform(1, rate / 2) * seconds)) * 10 ** rng.uniform(-44, 38),
        lambda: 1.0 * (np.arange(len(seconds)) % rng.integers(2, 2000) == 0),
        lambda: rng.choice([0, 1, np.nan, np.inf, -np.inf], len(seconds)),
        lambda: np.zeros(len(seconds)),
    ]
    return np.concatenate([makers[index]() for index in [0, *rng.integers(len(makers), size=5)]]).astype(np.float32)


def random_take(seed):
    """(rate, [(patch, sound)])"""
    rng = np.random.default_rng(seed)
    rate = int(rng.choice([8000, 16000, 22050, 44100, 44100, 48000, 96000, 192000]))
    return rate, [(random_patch(rng), part) for part in np.array_split(random_sound(rng, rate), 4)]


def perform(rate, parts, block_frames=10**6):
    engine, blocks = load_engine(rate), []
    for patch, sound in parts:
        engine.set_patch(patch)
        blocks += [through(engine, sound[start : start + block_frames]) for start in range(0, len(sound), block_frames)]
    return np.concatenate(blocks)


@pytest.mark.parametrize("seed", SEEDS)
def test_any_block_size_gives_the_same_output(seed):
    rate, parts = random_take(seed)
    whole = perform(rate, parts)
    for block_frames in (37, 48, 64, 4096, *([1] if rate < 48000 else [])):
        np.testing.assert_array_equal(perform(rate, parts, block_frames), whole)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_output_does_not_depend_on_the_future(seed):
    rate, parts = random_take(seed)
    patch, last = parts[-1]
    changed = last.copy()
    frames = 1 + seed * 53
    changed[-frames:] = 0.77
    other = perform(rate, [*parts[:-1], (patch, changed)])
    np.testing.assert_array_equal(other[:-frames], perform(rate, parts)[:-frames])


@pytest.mark.parametrize("seed", range(100, 180))
def test_the_output_is_finite_and_the_engine_recovers(seed):
    rate, parts = random_take(seed)
    engine = load_engine(rate)
    for patch, sound in parts:
        engine.set_patch(patch)
        assert np.isfinite(through(engine, sound)).all()
        assert np.isfinite(np.frombuffer(engine.meters, float, 5)).all()
    engine.set_patch(build_patch(Settings()))
    through(engine, sing(held(57.3, 1, rate), rate=rate)[: -rate // 50])  # the guard must forget a roar
    assert engine.meters.sung_note == pytest.approx(57.3, abs=0.02)


def extreme_harmony_patch(rng, sung_note):
    keyboard = Keyboard()
    for semitones in rng.choice([-24, -12, 3, 24], rng.choice([0, 1, 1, 4])):
        keyboard.feed(bytes([0x90, round(sung_note) + semitones, 100]))
    choices = {
        "harmony": ["on", "on", "on", "off"],
        "midi_mode": ["target", "target", "harmony"],
        "shifter": ["cycle", "psola"],
        "detector": ["autocorr", "gibson"],
        "lead_db": [0, "off"],
    }
    for voice in VOICE_SETTINGS:
        choices[voice] = ["-8ve", "+8ve", "+5th", "-chord2", "off"]
        choices |= {f"{voice}_db": [0, 6], f"{voice}_pan": [-100, 100], f"{voice}_delay_ms": [0, 50]}
    settings = {name: rng.choice(values) for name, values in choices.items()}
    return patch_of(keyboard, midi_octave="played", **settings)


def assert_grains_are_within_the_history(chain):
    """Vector loads escape even NUMBA_BOUNDSCHECK, and a stray read stays inside the record, so it would not crash."""
    history = chain.history
    for stream in [chain.lead.psola, *(voice.stream for voice in chain.voices)]:
        assert 0 <= stream.grain_count <= len(stream.grains)
        for grain in stream.grains[: stream.grain_count]:
            assert history.hop_samples + REACH_SAMPLES <= grain.whole_delay_samples < history.ring_samples / 2
            assert 0 < grain.rise_samples <= grain.fall_samples < len(chain.source.scratch.grain) / 2 - REACH_SAMPLES


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rate", [8000, 44100, 192000])
def test_harmony_stays_in_bounds_at_the_extremes(rate, seed):
    rng, engine, sang = np.random.default_rng([rate, seed]), load_engine(rate), False
    for note in rng.permutation([31.4, 31.4, 43.4, 60, 88.9, 100.9, 100.9]):  # 50 to 2756 Hz
        sound = rng.choice([0.01, 1, 10, 1e30]) * sing(held(note, 0.25, rate), rate=rate).astype(float)
        sound = np.concatenate([sound, np.zeros(rng.choice([0, rate // 10]))]).astype(np.float32)
        for index, left in enumerate(np.split(sound, np.sort(rng.integers(len(sound), size=24)))):
            if index % 5 == 0:
                engine.set_patch(extreme_harmony_patch(rng, note))
            right = np.empty_like(left)
            engine.process(left, left, right)
            sizes = np.abs([left, right])
            assert np.isfinite(sizes).all()
            assert not ((sizes > 0) & (sizes < np.finfo(np.float32).tiny)).any()
            assert_grains_are_within_the_history(engine._chain)
            sang = sang or any(engine.meters.voice_notes)
    assert sang
