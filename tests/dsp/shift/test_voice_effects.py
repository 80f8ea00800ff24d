"""Doubling, formant shift and transposition, measured from outside."""

import numpy as np
import pytest

from testkit.keys import holding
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
    sing,
    through,
    times,
    vowel_response,
    with_rest,
)

EVERYTHING = {"double_db": 0, "voice1": "+8ve", "voice2": "-8ve", "voice1_formant_st": -6, "voice2_formant_st": 6}


def steady(sound, rate=RATE):
    return between(sound, 0.25, 0.55, rate)


def formant_shift_semitones(sound, note, vowel, rate=RATE):
    """The shift of the vowel's resonances that best fits the harmonics, whatever their level and tilt."""
    lines_hz = hertz(note) * np.arange(1, 3200 // hertz(note))
    turns = np.outer(lines_hz, np.arange(len(sound)) / rate)
    levels_db = decibels(np.abs(np.exp(-2j * np.pi * turns) @ (sound * np.blackman(len(sound)))))
    shifts = np.arange(-9, 9, 0.05)
    misfits_db = levels_db[:, None] - decibels(np.abs(vowel_response(np.outer(lines_hz, 2 ** (-shifts / 12)), vowel)))
    return shifts[np.polyfit(np.log(lines_hz), misfits_db, 1, full=True)[1].argmin()]


def in_stereo(engine, sound):
    left, right = sound.copy(), np.empty_like(sound)
    engine.process(left, left, right)
    return np.array([left, right])


def double_of(sound, **settings):
    return corrected(sound, double_db=0, **settings) - corrected(sound, **settings)


@pytest.mark.parametrize("semitones", [-6, -2.5, 1, 6])
@pytest.mark.parametrize(("note", "vowel"), [(43, "a"), (48, "i"), (52, "e")])
def test_the_formants_move_and_the_pitch_and_loudness_stay(semitones, note, vowel):
    sound = sing(held(note + 0.3, 0.6), vowel)
    out = steady(corrected(sound, correction="off", formant_st=semitones))
    assert formant_shift_semitones(out, note + 0.3, vowel) == pytest.approx(semitones, abs=0.5)
    assert error_cents(out, note + 0.3) < 2
    assert purity_db(out, note + 0.3) > 30
    assert abs(decibels(rms(out) / rms(sound))) < 1


@pytest.mark.parametrize("semitones", [-12, -5, 1, 7, 12])
@pytest.mark.parametrize("shifter", ["cycle", "vocoder"])
def test_transposition_adds_to_the_corrected_note_and_keeps_the_vowel(semitones, shifter):
    sound = sing(held(47.7, 0.6))
    out = steady(corrected(sound, transpose_st=semitones, shifter=shifter))
    assert error_cents(out, 48 + semitones) < 2
    assert abs(formant_shift_semitones(out, 48 + semitones, "a")) < 0.5
    assert abs(decibels(rms(out) / rms(sound))) < 1


def test_a_voice_moves_with_the_lead_but_has_its_own_formant():
    settings = {"lead_db": "off", "voice1": "+5th", "voice1_formant_st": -3, "formant_st": 4, "transpose_st": -5}
    out = steady(corrected(sing(held(48, 0.6)), **settings))
    assert error_cents(out, 50) < 2
    assert formant_shift_semitones(out, 50, "a") == pytest.approx(-3, abs=0.5)


def test_a_voice_on_a_held_key_is_not_transposed():
    out = corrected(sing(held(57, 0.6)), keyboard=holding(60), midi_mode="harmony", lead_db="off", transpose_st=3)
    assert error_cents(steady(out), 60) < 2


def test_treble_that_is_raised_past_the_band_does_not_fold_back():
    rate, gains = 16000, [1, 0.5, 0.3]

    def raised(harmonics):
        sound = sing(held(57, 0.6, rate), rate=rate, gains=harmonics)
        out = steady(corrected(sound, rate, formant_st=6), rate)
        return np.abs(np.fft.rfft(out * np.hanning(len(out))))

    spectrum = raised(gains + [0] * 27 + [0.2])  # 6.8 kHz would fold to 6.4 kHz
    assert decibels(spectrum[len(spectrum) // 2 :].max() / (0.2 * spectrum.max())) < -35


def test_a_consonant_after_a_note_passes_bit_for_bit():
    sound = np.concatenate([sing(held(57, 0.3)), noise(0.2, -30)])
    out, dry = corrected(sound, transpose_st=5, formant_st=3), corrected(sound, correction="off")
    assert np.array_equal(between(out, 0.37, 0.5), between(dry, 0.37, 0.5))


def test_a_short_loss_of_pitch_does_not_let_the_sung_note_through():
    sound = sing(held(57, 0.6))
    rumble = np.convolve(noise(0.015, 0), np.hanning(60), "same")
    between(sound, 0.3, 0.315)[:] += 0.15 * rumble / rms(rumble)
    engine, lost_hops, out = engine_with(transpose_st=6), 0, []
    for start in range(0, len(sound), 32):
        out.append(through(engine, sound[start : start + 32]))
        lost_hops += 0.3 < start / RATE < 0.4 and engine.meters.sung_note == 0
    assert lost_hops * 32 / RATE > 0.012
    stretches = np.lib.stride_tricks.sliding_window_view(between(np.concatenate(out), 0.29, 0.38), 300)[::50]
    nearby = between(sound, 0.27, 0.38).astype(float)
    energies = np.convolve(nearby**2, np.ones(300), "valid")
    likeness = [np.max(np.correlate(nearby, part) / np.sqrt(energies * np.sum(part**2))) for part in stretches]
    assert max(likeness) < 0.97


def test_the_double_of_speech_is_late_wanders_and_has_its_level():
    sound = np.convolve(noise(6, -30), np.hanning(9) / 2, "same").astype(np.float32)
    dry = corrected(sound, correction="off")
    double = corrected(sound, correction="off", double_db=-6) - dry
    assert decibels(rms(double) / rms(dry)) == pytest.approx(-6, abs=0.3)
    lags_ms = [
        (2205 - np.correlate(dry[start - 2205 : start + 500], double[start : start + 500]).argmax()) / 44.1
        for start in range(RATE // 4, len(sound) - 500, RATE // 4)
    ]
    assert 15 < min(lags_ms) < max(lags_ms) - 4 < max(lags_ms) < 35


def test_the_double_drifts_a_few_cents_about_the_finished_lead():
    cents = cents_from(between(double_of(sing(held(56.7, 4), level_db=-26), transpose_st=3), 0.2, 3.9), 60)
    assert 2 < rms(cents) < 7
    assert np.abs(cents).max() < 14


def test_the_double_is_spread_and_sums_to_one_take():
    sound = noise(1, -30)
    left, right = in_stereo(engine_with(double_db=0), sound) - corrected(sound)
    assert 0.6 < np.corrcoef(left, right)[0, 1] < 0.9
    assert np.corrcoef(left + right, double_of(sound))[0, 1] > 0.999
    assert decibels(np.array([rms(left), rms(right)]) / rms(double_of(sound))) == pytest.approx(0, abs=0.2)


def test_the_double_does_not_follow_the_level_of_the_lead():
    sound = sing(held(57, 0.5), level_db=-30)
    assert np.allclose(double_of(sound, lead_db=-12), double_of(sound), atol=1e-6)


def test_a_double_that_returns_does_not_play_an_older_take():
    engine = engine_with(double_db=0)
    through(engine, noise(0.3, -20))
    engine.set_patch(patch_of())
    through(engine, with_rest(noise(0.4, -20)))
    engine.set_patch(patch_of(double_db=0))
    assert not through(engine, np.zeros(RATE // 5)).any()


@pytest.mark.parametrize("shifter", ["cycle", "vocoder"])
def test_no_change_clicks(shifter):
    changes = [{}, {"formant_st": 6}, {"formant_st": -6}, {}, {"transpose_st": 12}, {"transpose_st": -12}, {}]
    changes += [{"double_db": 0}, {}, {"voice1": "+5th"}, {"voice1": "+5th", "voice1_formant_st": 6}, {}]
    sound, engine, out = sing(held(52.2, 0.15 * len(changes)), "u"), engine_with(), []
    for settings, part in zip(changes, np.array_split(sound, len(changes)), strict=True):
        engine.set_patch(patch_of(shifter=shifter, **settings))
        out.append(through(engine, part))
    assert clicks(sound, np.concatenate(out)) == 0


@pytest.mark.parametrize("block", [1, 37, 1000])
def test_the_block_size_changes_nothing(block):
    sound = with_rest(sing(57.3 + 4 * times(0.25), level_db=-9))
    settings = EVERYTHING | {"formant_st": 4, "transpose_st": -7}
    engine = engine_with(**settings)
    parts = [in_stereo(engine, sound[start : start + block]) for start in range(0, len(sound), block)]
    assert np.array_equal(np.hstack(parts), in_stereo(engine_with(**settings), sound))


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
@pytest.mark.parametrize(("formant", "transpose"), [(-6, -12), (-6, 12), (6, -12), (6, 12)])
def test_the_extremes_stay_within_full_scale(rate, formant, transpose):
    notes = [sing(held(note, 0.25, rate), rate=rate) for note in (32, 84, 45)]
    sound = np.concatenate([note / np.abs(note).max() for note in notes])
    out = in_stereo(engine_with(rate, formant_st=formant, transpose_st=transpose, **EVERYTHING), sound)
    assert 0.3 < np.abs(out).max() <= 1
    assert np.abs(corrected(sound, rate, formant_st=formant, transpose_st=transpose)).max() <= 1


@pytest.mark.parametrize("rate", [8000, 192000])
@pytest.mark.parametrize("semitones", [-6, 6])
def test_a_low_note_reads_nothing_that_has_not_been_heard(rate, semitones):
    out = corrected(sing(held(38, 0.8, rate), rate=rate), rate, formant_st=semitones)
    assert purity_db(between(out, 0.35, 0.78, rate), 38, rate) > 30


def test_the_limiter_allows_for_the_taller_pulses_of_a_lowered_lead():
    sound = sing(held(52, 0.8), level_db=-14)
    assert np.abs(steady(corrected(sound, transpose_st=-12, double_db=0))).max() < 0.85
