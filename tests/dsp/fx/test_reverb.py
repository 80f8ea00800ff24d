"""The reverb, heard from outside the engine."""

import numpy as np
import pytest

from testkit.reverb_measures import (
    colouration_db,
    correlation,
    decay_seconds,
    echo_density,
    flutter,
    impulse,
    impulse_response,
    levelled_tail,
    octave,
    pitch_spread_cents,
    reverb_engine,
    wet_of,
)
from testkit.vowels import RATE, between, decibels, held, noise, patch_of, rms, sing, times

LENGTHS = (0.3, 1.6, 10)


def silence(seconds):
    return np.zeros(round(seconds * RATE), np.float32)


def change(engine, **settings):
    engine.set_patch(patch_of(**({"correction": "off", "reverb_db": 0} | settings)))


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
@pytest.mark.parametrize("damping", [0, 100])
@pytest.mark.parametrize("seconds", LENGTHS)
def test_the_length_holds_at_1_khz(seconds, damping, rate):
    response = impulse_response(0.1 + 0.85 * seconds, rate, reverb_seconds=seconds, reverb_damping=damping)
    assert decay_seconds(response, 1000, rate) == pytest.approx(seconds, rel=0.07)


def test_damping_shortens_the_treble_and_the_bass_does_not_boom():
    bright, middling, dark = (impulse_response(2, reverb_seconds=2, reverb_damping=each) for each in (0, 50, 100))
    assert decay_seconds(bright, 6000) > 1.8
    assert 0.9 < decay_seconds(middling, 6000) < 1.3
    assert decay_seconds(dark, 6000) < 0.8
    assert decay_seconds(dark, 200) < 2.5
    assert decibels(rms(octave(dark, 40)) / rms(octave(dark, 640)) * np.sqrt(640 / 40)) < -10


@pytest.mark.parametrize("seconds", LENGTHS)
def test_the_tail_is_dense_even_and_wide(seconds):
    response = impulse_response(seconds + 0.2, reverb_seconds=seconds)
    tail = levelled_tail(response, seconds)
    assert min(echo_density(response, at) for at in (0.1, 0.15, 0.2)) > 0.88
    assert colouration_db(tail) < 6.4
    assert flutter(tail) < 0.2
    assert correlation(response) < 0.15
    assert abs(decibels(rms(response[0]) / rms(response[1]))) < 0.6
    assert abs(decibels(rms(response.sum(axis=0) / np.sqrt(2)) / rms(response))) < 0.5


def test_the_decay_has_no_gap_or_bump_as_the_tank_fills():
    response = between(impulse_response(0.5, reverb_seconds=10, reverb_damping=0).T, 0.03, 0.43)
    levels_db = np.array([decibels(rms(stretch)) for stretch in np.split(response, 20)])
    assert np.ptp(levels_db + 6 * 0.02 * np.arange(20)) < 3  # it falls 6 dB a second


@pytest.mark.parametrize("seconds", LENGTHS)
@pytest.mark.parametrize("level_db", [0, -20])
def test_the_level_is_against_the_voice_at_any_length(seconds, level_db):
    voice = sing(60 + 7 * np.sin(2 * np.pi * 0.7 * times(7)), level_db=-26)
    for channel in wet_of(reverb_engine(reverb_seconds=seconds, reverb_db=level_db), voice):
        assert decibels(rms(between(channel, 3, 7)) / rms(voice)) == pytest.approx(level_db, abs=1.5)


def test_a_held_note_keeps_its_pitch():
    tone = sing(held(69, 6), gains=[1], level_db=-30)
    assert pitch_spread_cents(wet_of(reverb_engine(reverb_seconds=4), tone), 440) < 5


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
@pytest.mark.parametrize("predelay_ms", [0, 15, 200])
def test_it_starts_just_after_the_predelay(predelay_ms, rate):
    response = np.abs(impulse_response(0.4, rate, reverb_predelay_ms=predelay_ms)).max(axis=0)
    first_ms, strong_ms = (1000 * np.argmax(response > floor) / rate for floor in (1e-6, response.max() / 10))
    assert predelay_ms <= first_ms <= strong_ms < predelay_ms + 7  # the dry sound takes up to 2 ms


@pytest.mark.parametrize(
    ("name", "one", "other"),
    [("reverb_db", "off", 0), ("reverb_seconds", 0.3, 10), ("reverb_damping", 0, 100), ("reverb_predelay_ms", 0, 195)],
)
def test_no_change_clicks(name, one, other):
    engine, wet = reverb_engine(**{name: one}), []
    tone = sing(held(58, 3), gains=[1], level_db=-20)
    # The last changes come before the one before has arrived.
    for turn, part in enumerate(np.split(tone, [30011, 60013, 90001, 90500, 91000])):
        change(engine, **{name: other if turn % 2 else one})
        wet.append(wet_of(engine, part))
    assert np.abs(between(octave(np.hstack(wet), 6000).T, 0.6, 2.9)).max() < 3e-4  # −70 dBFS


def test_a_tail_rings_on_unchanged_when_turned_off_and_takes_no_more():
    settings = {"reverb_seconds": 3, "reverb_damping": 80, "reverb_predelay_ms": 150}
    left_on, turned_off = reverb_engine(**settings), reverb_engine(**settings)
    for engine in (left_on, turned_off):
        wet_of(engine, impulse(0.1))
    change(turned_off, reverb_db="off")
    tail = wet_of(left_on, silence(1.3))
    rung_on = wet_of(turned_off, np.concatenate([silence(0.3), noise(1, -30)]))
    assert rms(rung_on - tail) < 0.01 * rms(tail)


def test_every_tail_dies_to_zeros_and_leaves_nothing_behind():
    engine = reverb_engine(reverb_seconds=10, reverb_damping=0)
    wet_of(engine, noise(1, -20))
    tail = np.abs(wet_of(engine, silence(23)))
    assert between(tail.T, 14, 15).max() > 1e-6
    assert not between(tail.T, 22, 23).any()
    assert tail[tail > 0].min() > np.finfo(np.float32).tiny
    change(engine, reverb_predelay_ms=200)
    assert np.abs(wet_of(engine, impulse(0.19))).max() < 1e-12


def test_a_short_tail_is_not_cut_off_while_it_waits_in_the_predelay():
    response = impulse_response(0.7, reverb_seconds=0.3, reverb_predelay_ms=200)
    assert decay_seconds(response) == pytest.approx(0.3, rel=0.07)


def test_any_block_size_gives_the_same_sound():
    sound, engine = noise(0.4, -26), reverb_engine()
    pieces = [wet_of(engine, sound[start : start + 37]) for start in range(0, len(sound), 37)]
    assert rms(pieces[-2]) > 0.01
    assert np.array_equal(np.hstack(pieces), wet_of(reverb_engine(), sound))
