"""What each setting does to the sound."""

import numpy as np
import pytest

from stomptune.appliance.midi.keyboard import Keyboard
from testkit.vowels import (
    RATE,
    between,
    cents_from,
    clicks,
    corrected,
    decibels,
    engine_with,
    error_cents,
    held,
    hertz,
    noise,
    patch_of,
    purity_db,
    rms,
    rows_between,
    sing,
    through,
    times,
    traced,
)


def settled(note, **settings):
    return between(corrected(sing(held(note, 0.5)), **settings), 0.25, 0.48)


def keyboard_after(*messages):
    keyboard = Keyboard()
    for message in messages:
        keyboard.feed(bytes.fromhex(message))
    return keyboard


@pytest.mark.parametrize(("note", "vowel"), list(zip(range(33, 90, 5), "aeiu" * 3, strict=True)))
@pytest.mark.parametrize("off", [-0.35, 0.2])
def test_a_held_note_is_exact_and_pure(note, vowel, off):
    out = between(corrected(sing(held(note + off, 1), vowel)), 0.3, 0.95)
    assert abs(cents_from(out, note).mean()) < 0.05
    assert purity_db(out, note) > 70


@pytest.mark.parametrize("note", [32, 40, 90, 95, 98, 100])
def test_the_whole_range_is_corrected(note):
    out = corrected(sing(held(note + 0.3, 0.5), gains=[1, 0.2]))
    assert error_cents(between(out, 0.1, 0.45), note) < 0.5


@pytest.mark.parametrize("rate", [8000, 11025, 16000, 22050, 32000, 44100, 48000, 96000, 192000])
def test_435_hz_becomes_440_at_any_rate(rate):
    note = 69 + 12 * np.log2(435 / 440)
    out = corrected(sing(held(note, 0.3, rate), rate=rate), rate)
    assert error_cents(between(out, 0.1, 0.28, rate), 69, rate) < 1


@pytest.mark.parametrize(
    ("sung", "heard", "settings"),
    [
        (60.8, 60, {"scale": "major"}),
        (61.2, 62, {"scale": "major"}),
        (63.8, 63, {"scale": "minor"}),
        (65.3, 66, {"scale": "major", "key": "D"}),
        (60.2, 61, {"note_c": "remove"}),
        (60.8, 61, {"scale": "major", "note_cs": "tune"}),
        (60.3, 60.3, {"note_c": "leave"}),
        (60.7, 61, {"note_c": "leave"}),
        (57.4, 57.2, {"amount": 50}),
        (69, 69 + 12 * np.log2(432 / 440), {"a4_hz": 432}),
        (45.3, 45.3, {"range": "soprano"}),
        (45.3, 45, {"range": "bass"}),
        (57.3, 57.3, {"midi_mode": "keys_only"}),
    ],
)
def test_settings_choose_the_note(sung, heard, settings):
    assert error_cents(settled(sung, **settings), heard) < 0.5


@pytest.mark.parametrize(
    ("messages", "heard_hz", "settings"),
    [
        (["90 39 64", "E0 7F 7F"], 246.9, {"midi_octave": "played"}),
        (["B0 65 00", "B0 64 00", "B0 06 0C", "90 39 64", "E0 7F 7F"], 440.0, {"midi_octave": "played"}),
        (["B0 65 00", "B0 64 00", "B0 06 00", "B0 26 32", "90 39 64", "E0 7F 7F"], 226.4, {"midi_octave": "played"}),
        (["90 2D 64"], 110.0, {"midi_octave": "played"}),
        (["90 54 64"], 261.6, {}),
        (["90 34 64", "90 37 64", "90 3E 64"], 196.0, {"midi_mode": "keys_only"}),
        (["90 3C 64", "90 3C 00"], 220.0, {}),
    ],
)
def test_keys_are_targets(messages, heard_hz, settings):
    out = settled(57.2, keyboard=keyboard_after(*messages), **settings)
    assert error_cents(out, 69 + 12 * np.log2(heard_hz / 440)) < 0.6


@pytest.mark.parametrize("retune_ms", [20, 100, 250])
def test_retune_is_a_time_constant(retune_ms):
    engine, sound = engine_with(amount=100, note_a="leave", retune_ms=retune_ms), sing(held(57.4, 1))
    through(engine, between(sound, 0, 0.2))
    engine.set_patch(patch_of(retune_ms=retune_ms))
    cents = cents_from(through(engine, between(sound, 0.2, 1)), 57)
    centre_of_window = round(1.5 * RATE / 220)
    assert cents[retune_ms * RATE // 1000 - centre_of_window] == pytest.approx(40 / np.e, abs=1.5)


def test_added_vibrato_has_its_depth_rate_and_delay():
    out = corrected(sing(held(57.3, 2.1)), vibrato_cents=40, vibrato_hz=6, vibrato_delay_ms=500)
    assert np.abs(cents_from(between(out, 0.1, 0.48), 57)).max() < 1
    cents = cents_from(between(out, 1, 2.05), 57)[:RATE]
    spectrum = np.abs(np.fft.rfft(cents)) * 2 / RATE
    assert spectrum.argmax() == 6
    assert spectrum[6] == pytest.approx(40, abs=1.5)


@pytest.mark.parametrize("note", [45, 57, 72])
def test_hard_tuning_flattens_a_sung_vibrato(note):
    out = corrected(sing(note + 0.35 * np.sin(2 * np.pi * 5.5 * times(0.8))))
    assert rms(cents_from(between(out, 0.2, 0.75), note)) < 3


@pytest.mark.parametrize("seed", range(4))
def test_a_note_wandering_between_two_targets_holds_one(seed):
    rng = np.random.default_rng(seed)
    rows = traced(sing(57.5 + 0.08 * np.sin(2 * np.pi * rng.uniform(0.5, 6) * times(3) + rng.uniform(0, 6))))
    assert np.ptp(rows_between(rows, 0.05, 2.95)["target_hz"]) == 0


@pytest.mark.parametrize("off", [-0.3, 0.3])
@pytest.mark.parametrize("notes", [[57, 59, 61, 62, 64, 66, 68, 69, 68, 66, 64], [50, 51, 52, 53, 52, 51, 50]])
def test_a_run_of_twelve_notes_a_second_is_in_tune_after_25_ms(notes, off):
    sound = sing(np.concatenate([held(note + off, 1 / 12) for note in notes]))
    out = corrected(sound)
    for index, note in enumerate(notes):
        assert error_cents(between(out, index / 12 + 0.025, index / 12 + 0.06), note) < 3
    assert clicks(sound, out) == 0


@pytest.mark.parametrize("settings", [{"amount": 0}, {"correction": "off"}, {"correction": "off", "vibrato_cents": 50}])
def test_bypass_is_the_input_at_a_fixed_delay(settings):
    sound = np.concatenate([sing(held(45.3, 0.6)), noise(0.2, -30), sing(held(70.6, 0.6))])
    np.testing.assert_allclose(corrected(sound, **settings)[39:], sound[:-39], rtol=0, atol=1e-15)


def test_bypass_during_a_note_becomes_bit_exact():
    engine, sound = engine_with(), sing(held(45.3, 1))
    through(engine, between(sound, 0, 0.4))
    engine.set_patch(patch_of(correction="off"))
    out = through(engine, between(sound, 0.4, 1))
    delay = round(engine.meters.delay_seconds * RATE)
    np.testing.assert_array_equal(out[-9000:], sound[-9000 - delay : -delay])


def test_noise_after_a_note_passes_untouched_within_a_millisecond():
    sound = np.concatenate([sing(held(45.3, 0.5)), noise(0.5, -25)])
    np.testing.assert_array_equal(corrected(sound)[-15000:], sound[-15039:-39])


@pytest.mark.parametrize(
    "change",
    [
        {"key": "F#", "scale": "major"},
        {"scale": "minor pentatonic"},
        {"correction": "off"},
        {"retune_ms": 200, "a4_hz": 450},
        {"vibrato_cents": 100, "vibrato_delay_ms": 0},
        {"range": "soprano"},
        {"keyboard": keyboard_after("90 3E 64")},
    ],
)
def test_a_switch_during_a_note_makes_no_click_or_jump_in_level(change):
    engine, sound, parts = engine_with(), sing(held(57.3, 1.2)), []
    for index, part in enumerate(np.array_split(sound, 7)):
        engine.set_patch(patch_of(**(change if index % 2 else {})))
        parts.append(through(engine, part))
    out = np.concatenate(parts)
    assert clicks(sound, out) == 0
    window = np.hanning(round(5 * RATE / hertz(57)))
    levels = np.sqrt(np.convolve(between(out, 0.05, 1.15) ** 2, window / window.sum(), "valid"))
    assert np.abs(decibels(levels / rms(sound))).max() < 1


@pytest.mark.parametrize(("sung", "first", "second"), [(45.3, 57, 69), (57.3, 52, 64), (69.3, 57, 81), (57.3, 81, 40)])
def test_a_leap_of_the_played_key_does_not_click_wherever_it_falls(sung, first, second):
    sound = sing(held(sung, 0.3), gains=[1, 0.7, 0.5, 0.3])
    for switch in range(6000, 6900, 31):
        engine = engine_with(keyboard=keyboard_after(f"90 {first:02x} 64"), midi_octave="played")
        before = through(engine, sound[:switch])
        engine.set_patch(patch_of(keyboard_after(f"90 {second:02x} 64"), midi_octave="played"))
        out = np.concatenate([before, through(engine, sound[switch:])])
        assert clicks(sound[3000:-1000], out[3000:-1000]) == 0


@pytest.mark.parametrize(("sung", "key", "heard"), [(45.3, 69, 69), (45.3, 72, 60), (45.3, 100, 64), (69.3, 40, 52)])
def test_a_key_over_two_octaves_away_is_brought_within_reach(sung, key, heard):
    sound = sing(held(sung, 0.5), gains=[1, 0.5])
    out = corrected(sound, keyboard=keyboard_after(f"90 {key:02x} 64"), midi_octave="played")
    assert error_cents(between(out, 0.2, 0.45), heard) < 1


def test_added_vibrato_waits_again_on_a_legato_note_and_spares_a_note_left_alone():
    sound = sing(np.concatenate([held(57, 1), held(60, 0.6), held(62.2, 1.2)]))
    out = corrected(sound, vibrato_cents=100, vibrato_delay_ms=600, note_d="leave")
    assert np.abs(cents_from(between(out, 1.1, 1.58), 60)).max() < 1
    assert np.abs(cents_from(between(out, 1.7, 2.75), 62.2)).max() < 1


@pytest.mark.parametrize("hum_hz", [50, 60, 100, 120])
def test_hum_before_a_note_does_not_bend_its_start(hum_hz):
    sound = 4e-4 * np.sin(2 * np.pi * hum_hz * times(1.3)) + np.concatenate([np.zeros(RATE), sing(held(57, 0.3))])
    out = corrected(sound, keyboard=keyboard_after("90 39 64"), midi_octave="played", retune_ms=20)
    assert error_cents(between(out, 1.02, 1.05), 57) < 10
    assert clicks(sound, out) == 0
