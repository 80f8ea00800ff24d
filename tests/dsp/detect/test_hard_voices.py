"""Rasp, fry and whistles: sounds with a period that is not the note."""

import numpy as np
import pytest

from stomptune.dsp.methods import DETECTORS
from testkit.vowels import (
    RATE,
    between,
    corrected,
    error_cents,
    held,
    hertz,
    noise,
    rms,
    rows_between,
    sing,
    times,
    traced,
    vowel_response,
)


def raspy(note, vowel, divisor, depth=0.3):
    """Clear for 0.4 s, and then with every second or third cycle louder."""
    rasp = depth * (times(1.5) > 0.4) * np.sin(2 * np.pi * hertz(note) / divisor * times(1.5))
    return sing(held(note, 1.5), vowel) * (1 + rasp)


@pytest.mark.parametrize("divisor", [2, 3])
@pytest.mark.parametrize("vowel", "aeiu")
@pytest.mark.parametrize("note", [50, 57, 65, 72])
def test_a_note_that_turns_raspy_keeps_its_pitch_and_its_target(note, vowel, divisor):
    rows = rows_between(traced(raspy(note, vowel, divisor), scale="major"), 0.05, 1.45)
    np.testing.assert_allclose(rows["sung_hz"], hertz(note), rtol=0.03)
    np.testing.assert_allclose(rows["target_hz"], hertz(note), rtol=1e-4)


@pytest.mark.parametrize("divisor", [2, 3])
def test_a_raspy_note_keeps_its_harmony(divisor):
    voice = corrected(raspy(65, "a", divisor), scale="major", voice1="+3rd", lead_db="off")
    assert error_cents(between(voice, 0.6, 1.4), 69) < 25


@pytest.mark.parametrize("vowel", "aeiu")
@pytest.mark.parametrize("leap", [12, 19])
@pytest.mark.parametrize("note", [57, 60, 62, 65, 69, 72, 77, 78])
def test_a_true_leap_down_is_still_followed(note, leap, vowel):
    rows = traced(sing(np.concatenate([held(note, 0.4), held(note - leap, 0.3)]), vowel))
    np.testing.assert_allclose(rows_between(rows, 0.45, 0.68)["sung_hz"], hertz(note - leap), rtol=0.01)


@pytest.mark.parametrize("vowel", "aeiu")
def test_rasp_carries_through_a_step_and_through_breath(vowel):
    notes = np.interp(times(2), [1, 1.05], [65, 67])
    rasp = 0.3 * (times(2) > 0.4) * np.sin(np.pi * np.cumsum(hertz(notes)) / RATE)
    rows = rows_between(traced(sing(notes, vowel) * (1 + rasp) + noise(2, -45)), 1.1, 1.95)
    np.testing.assert_allclose(rows["target_hz"], hertz(67), rtol=1e-4)


def test_a_bass_who_steps_down_to_c2_keeps_the_harmony():
    voice = corrected(sing(np.concatenate([held(40, 0.4), held(36, 0.6)])), voice1="+12st", lead_db="off")
    assert error_cents(between(voice, 0.5, 0.95), 48) < 5


def fry(vowel, seed, pulses_hz, unevenness):
    """Pulses, each of which rings out in the vowel before the next."""
    rng, pulses = np.random.default_rng(seed), np.zeros(RATE)
    starts = np.cumsum(rng.uniform(1 - unevenness, 1 + unevenness, 100) * RATE / pulses_hz).astype(int)
    pulses[starts[starts < 0.9 * RATE]] = rng.uniform(0.5, 1, np.sum(starts < 0.9 * RATE))
    sound = np.fft.irfft(np.fft.rfft(pulses) * vowel_response(np.fft.rfftfreq(RATE, 1 / RATE), vowel))
    return 0.2 * sound / np.abs(sound).max()


@pytest.mark.parametrize(("pulses_hz", "unevenness"), [(20, 0.4), (35, 0.4), (55, 0)])
@pytest.mark.parametrize("vowel", "aeiu")
@pytest.mark.parametrize("guard", ["auto", "off"])
def test_vocal_fry_after_a_note_gets_no_harmony(guard, vowel, pulses_hz, unevenness):
    sound = np.concatenate([sing(held(50, 0.5), vowel), fry(vowel, 1, pulses_hz, unevenness)]) + noise(1.5, -70)
    voice = corrected(sound, voice1="+7st", lead_db="off", bleed_guard=guard)
    assert rms(between(voice, 0.1, 0.4)) > 0.05
    assert rms(between(voice, 0.58, 1.5)) < 0.02 * rms(between(sound, 0.58, 1.5))


@pytest.mark.parametrize("detector", DETECTORS.names)
@pytest.mark.parametrize("whistle_hz", [2950, 3520, 3600, 4300, 5500])
@pytest.mark.parametrize("rate", [16000, 44100, 96000])
def test_a_whistle_above_the_range_is_left_alone(rate, whistle_hz, detector):
    sound = 0.2 * np.sin(2 * np.pi * whistle_hz * times(0.4, rate)) + noise(0.4, -60, rate=rate)
    assert not traced(sound, rate, detector=detector)["sung_hz"].any()


@pytest.mark.parametrize("gains", [[1], [1, 0.5], [1, 1, 0.5]])
def test_a_whistle_at_the_top_of_the_range_is_still_heard(gains):
    rows = rows_between(traced(sing(held(100.3, 0.3), gains=gains)), 0.03, 0.27)
    np.testing.assert_allclose(rows["sung_hz"], hertz(100.3), rtol=0.01)
