"""The pedal never takes the sound over full scale, and limits nothing that it only copies."""

import numpy as np
import pytest

from stomptune.dsp.methods import SHIFTERS
from testkit.keys import holding
from testkit.vowels import (
    RATE,
    between,
    clicks,
    corrected,
    decibels,
    engine_with,
    held,
    noise,
    patch_of,
    rms,
    sing,
    through,
    times,
)

REST_DELAY_SAMPLES = 39
QUIET = np.float32(1 / 8)  # a power of two, so the engine does the same sums on smaller numbers


def peaking_at(peak, sound):
    return (sound / np.abs(sound).max() * peak).astype(np.float32)


def played(sound, key, **settings):
    return corrected(sound, keyboard=holding(key), midi_octave="played", bleed_guard="off", **settings)


HOT_SOUNDS = {
    "loud": lambda: peaking_at(0.7, sing(held(57.3, 0.6))),
    "full scale": lambda: peaking_at(1, sing(held(57.3, 0.6), "i")),
    "clipped": lambda: peaking_at(4, sing(held(57.3, 0.6))).clip(-1, 1),
    "sudden square": lambda: np.sign(np.sin(2 * np.pi * 224 * times(0.6))) * np.where(times(0.6) < 0.3, 0.05, 1),
    "noise after a note": lambda: np.concatenate([sing(held(57.3, 0.3)), np.sign(noise(0.3, 0))]),
}


@pytest.mark.parametrize("shifter", SHIFTERS.names)
@pytest.mark.parametrize("sound", HOT_SOUNDS)
def test_no_shifter_passes_full_scale(sound, shifter):
    for key in (33, 45, 56, 58, 69, 81):
        assert np.abs(played(HOT_SOUNDS[sound](), key, shifter=shifter)).max() <= 1, key


@pytest.mark.parametrize("settings", [{"lead_db": 6}, {"lead_db": -1}, {"voice1": "-8ve", "voice1_db": 6}])
def test_nor_does_a_mix(settings):
    assert np.abs(played(HOT_SOUNDS["full scale"](), 33, harmony="on", **settings)).max() <= 1


@pytest.mark.parametrize("key", [33, 45])
@pytest.mark.parametrize("vowel", "ai")
def test_a_low_key_is_turned_down_steadily_and_no_more_than_it_must(key, vowel):
    sound = peaking_at(0.85, sing(held(57.3, 1), vowel))
    out, free = (between(played(sound * scale, key) / scale, 0.6, 0.95) for scale in (1, QUIET))
    assert np.abs(free).max() > 1
    assert 0.85 < np.abs(out).max() < 0.92
    assert decibels(rms(out - free * rms(out) / rms(free)) / rms(out)) < -40


@pytest.mark.parametrize("key", [33, 45])
@pytest.mark.parametrize("pressed_frame", range(13000, 13200, 40))
def test_pressing_a_low_key_under_a_loud_note_makes_no_click(key, pressed_frame):
    def perform(sound):
        engine = engine_with(bleed_guard="off")
        before = through(engine, sound[:pressed_frame])
        engine.set_patch(patch_of(holding(key), midi_octave="played", bleed_guard="off"))
        return np.concatenate([before, through(engine, sound[pressed_frame:])])

    sound = HOT_SOUNDS["loud"]()
    out = perform(sound)
    assert np.abs(out).max() <= 1
    assert clicks(perform(sound * QUIET) / QUIET, out) == 0


@pytest.mark.parametrize("shifter", SHIFTERS.names)
def test_a_lead_with_room_to_spare_is_not_limited(shifter):
    sound = peaking_at(0.35, sing(held(57.3, 0.6)))
    for key in (33, 58, 69):
        free = played(sound * QUIET, key, shifter=shifter) / QUIET
        np.testing.assert_allclose(played(sound, key, shifter=shifter), free, atol=1e-4)


@pytest.mark.parametrize("peak", [1, 3])
def test_an_untouched_lead_is_exact_at_any_level(peak):
    voice, hiss = peaking_at(peak, sing(held(57.3, 0.3))), peaking_at(peak, noise(0.3, 0))
    for sound, settings in ((voice, {"correction": "off"}), (voice, {"amount": 0}), (hiss, {})):
        np.testing.assert_array_equal(corrected(sound, **settings)[REST_DELAY_SAMPLES:], sound[:-REST_DELAY_SAMPLES])


def test_the_lead_is_exact_again_soon_after_a_limited_note():
    sound = np.concatenate([HOT_SOUNDS["loud"](), peaking_at(1, noise(0.3, 0))])
    first = round(0.72 * RATE)
    np.testing.assert_array_equal(played(sound, 33)[first:], sound[first - REST_DELAY_SAMPLES : -REST_DELAY_SAMPLES])


def test_a_float_input_over_full_scale_keeps_its_level_and_gets_no_higher():
    assert 2.5 < np.abs(between(played(peaking_at(3, sing(held(57.3, 0.6))), 33), 0.2, 0.6)).max() <= 3


@pytest.mark.parametrize("sound", HOT_SOUNDS)
@pytest.mark.parametrize("key", [33, 58])
def test_limiting_is_the_same_at_any_block_size(sound, key):
    samples = HOT_SOUNDS[sound]()
    engine = engine_with(keyboard=holding(key), midi_octave="played", bleed_guard="off")
    blocks = [through(engine, samples[start : start + 7]) for start in range(0, len(samples), 7)]
    np.testing.assert_array_equal(np.concatenate(blocks), played(samples, key))
