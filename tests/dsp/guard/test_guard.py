"""The bleed guard, judged by what comes out: the singer is corrected, and the band is left alone."""

import functools

import numpy as np
import pytest

from stomptune.dsp.methods import DETECTORS
from testkit.stage import at_level, bleed, recording, room, sung_at_level
from testkit.vowels import (
    RATE,
    between,
    clicks,
    corrected,
    decibels,
    engine_with,
    error_cents,
    held,
    hertz,
    noise,
    patch_of,
    rms,
    rows_between,
    sing,
    through,
    times,
    traced,
)

BANDS = ["backbeat.mp3", "bass_for_gambling.mp3", "gold_rush_piano.mp3", "groovin.mp3", "vibe_ace.ogg"]
REST_DELAY = 39  # samples
NOTES = (57, 60, 62, 59)


def silence(seconds):
    return np.zeros(round(seconds * RATE), np.float32)


@functools.cache
def phrase(level_db=-20):
    """Four notes, 30 cents sharp, at 0, 0.6, 1.2 and 1.8 s, and then a rest. 3 s in all."""
    notes = [np.concatenate([sing(held(note + 0.3, 0.5), level_db=level_db), silence(0.1)]) for note in NOTES]
    return np.concatenate([*notes, silence(0.6)])


@functools.cache
def organ(seconds, level_db=-40):
    """Triads over a bass, a new one each second, tuned 25 cents flat."""
    chords = [
        sum(sing(held(root + step - 0.25, 1), gains=[1, 0.5, 0.3, 0.2]) for step in (-12, 0, 4, 7))
        for root in (48, 53, 55, 50)
    ]
    return at_level(np.resize(np.concatenate(chords), round(seconds * RATE)), level_db)


def over(band, singing, start_seconds):
    return band + np.pad(singing, (round(start_seconds * RATE), len(band)))[: len(band)]


def heard_share(rows, start_seconds, end_seconds):
    return np.mean(rows_between(rows, start_seconds, end_seconds)["sung_hz"] > 0)


def assert_phrase_is_tuned(rows, start_seconds, least_share=0.98):
    for index, note in enumerate(NOTES):
        targets = rows_between(rows, start_seconds + 0.6 * index + 0.04, start_seconds + 0.6 * index + 0.48)[
            "target_hz"
        ]
        assert np.mean(np.isclose(targets, hertz(note), rtol=1e-4)) >= least_share, f"note {index + 1}"


@pytest.mark.parametrize("detector", DETECTORS.names)
def test_the_band_has_no_pitch_while_the_singer_rests(detector):
    sound = over(organ(8) + sing(held(36, 8), gains=[1, 0.3], level_db=-36), phrase(), 1)
    rows = traced(sound, detector=detector)
    assert_phrase_is_tuned(rows, 1, least_share=0.9)
    assert heard_share(rows, 3.7, 8) < 0.01
    assert heard_share(traced(sound, detector=detector, bleed_guard="off"), 3.7, 8) > 0.2


@pytest.mark.parametrize("gain_db", [-35, -15, 0, 6])
def test_the_band_passes_bit_for_bit_with_no_harmony_and_no_click_at_any_gain(gain_db):
    sound = over(organ(8), phrase(), 1) * np.float32(10 ** (gain_db / 20))
    out = corrected(sound)
    assert error_cents(between(out, 1.7, 2.05), 60) < 5
    np.testing.assert_array_equal(between(out[REST_DELAY:], 3.7, 7.9), between(sound, 3.7, 7.9))
    voice = corrected(sound, voice1="+7st", lead_db="off")
    assert error_cents(between(voice, 1.7, 2.05), 67) < 10
    assert not between(voice, 3.7, 8).any()
    assert clicks(sound, out) == clicks(sound, voice) == 0


def test_any_block_size_gives_the_same_output_over_a_band():
    sound, engine = over(organ(4), phrase(), 1), engine_with(voice1="+3rd")
    edges = np.cumsum(np.resize([1, 7, 31, 33, 500, 2049], len(sound)))
    blocks = [through(engine, block) for block in np.split(sound, edges[edges < len(sound)])]
    np.testing.assert_array_equal(np.concatenate(blocks), corrected(sound, voice1="+3rd"))


@pytest.mark.parametrize("name", BANDS)
def test_a_40_s_break_is_left_alone_and_the_singer_is_known_after_it(shared, name):
    band = bleed(recording(shared / "audio/bands" / name, 50), room(shared / "audio/rooms/clubroom.wav"), 53, -46)
    singing = sung_at_level(recording(shared / "audio/singing/vocadito_14.wav", 10), -26)
    rows = traced(over(over(band, singing, 0), phrase(-26), 50))
    assert heard_share(rows, 10.5, 50) < 0.02
    assert_phrase_is_tuned(rows, 50, least_share=0.85)


def test_a_verse_20_db_under_the_chorus_is_corrected():
    sound = np.concatenate([phrase(-14)[: round(2.3 * RATE)], phrase(-34)])
    assert_phrase_is_tuned(traced(sound + noise(5.3, -75)), 2.3)


@pytest.mark.parametrize(("burst_db", "breath_db"), [(-25, -58), (-32, -50)])
def test_a_hiss_before_a_soft_legato_verse_does_not_shut_it_out(burst_db, breath_db):
    verse = sing(np.concatenate([held(note, 1) for note in (57, 59, 60, 59) * 2]), level_db=-38) + noise(8, breath_db)
    rows = traced(np.concatenate([phrase(-18), noise(0.5, burst_db), verse]) + noise(11.5, -75))
    assert heard_share(rows, 5, 11.4) > 0.98


@pytest.mark.parametrize(("note", "gains", "under_db"), [(53, None, 10), (50, None, 12), (48, [1, 0.15, 0.05], 20)])
def test_a_softer_voice_far_below_the_last_is_still_a_singer(note, gains, under_db):
    high, low = sing(held(72, 1.5), level_db=-15), sing(held(note, 3), "u", -15 - under_db, gains=gains)
    assert heard_share(traced(np.concatenate([silence(0.5), high, low]) + noise(5, -60)), 2.1, 4.9) > 0.98


def test_a_lone_bass_note_in_a_break_is_left_alone():
    bass = sing(held(40, 8), gains=[1, 0.5, 0.3], level_db=-40)
    assert heard_share(traced(np.concatenate([phrase(), bass]) + noise(11, -85)), 3.5, 11) < 0.01


def test_a_real_verse_20_db_under_the_chorus_keeps_its_pitch(shared):
    singing = sung_at_level(recording(shared / "audio/singing/vocadito_14.wav", 10), -18)
    sound = np.concatenate([singing, singing / 10])
    guarded, free = (rows_between(traced(sound, bleed_guard=guard), 10, 20) for guard in ("auto", "off"))
    levels = np.sqrt(np.convolve(sound**2, np.ones(441) / 441, "same"))[(free["seconds"] * RATE).astype(int)]
    is_sung = (free["sung_hz"] > 0) & (levels > 10 ** (-50 / 20))  # within 12 dB of the verse's level
    assert is_sung.mean() > 0.4
    assert np.mean(guarded["sung_hz"][is_sung] > 0) > 0.98


@pytest.mark.parametrize("has_band", [False, True])
def test_a_20_s_note_is_corrected_to_its_end(has_band):
    sound = over(organ(21) * has_band + noise(21, -70), sing(held(57.3, 20), gains=[1, 1, 0.5]) + noise(20, -38), 1)
    np.testing.assert_allclose(rows_between(traced(sound), 1.05, 20.95)["target_hz"], 220, rtol=1e-4)


@pytest.mark.parametrize("level_db", [-55, -12])
@pytest.mark.parametrize("wait_seconds", [0, 2])
def test_the_first_note_after_power_on_is_found_as_soon_as_with_no_guard(wait_seconds, level_db):
    sound = np.concatenate([silence(wait_seconds), sing(held(57.3, 0.3), level_db=level_db)])
    sound += noise(wait_seconds + 0.3, level_db - 40)
    first = [np.flatnonzero(traced(sound, bleed_guard=guard)["sung_hz"])[0] for guard in ("auto", "off")]
    assert first[0] == first[1]


@pytest.mark.parametrize("step_db", [-20, 20])
def test_the_gain_knob_moved_by_20_db_in_a_quiet_room_loses_no_note(step_db):
    take = phrase(-32) + noise(3, -72)
    assert_phrase_is_tuned(traced(np.concatenate([take, take * 10 ** (step_db / 20)])), 3)


@pytest.mark.parametrize("step_db", [-20, 20])
def test_the_guard_recovers_when_the_gain_moves_by_20_db_over_a_band(shared, step_db):
    band = bleed(recording(shared / "audio/bands/groovin.mp3", 10), room(shared / "audio/rooms/garage.wav"), 10, -52)
    take = over(band, np.tile(phrase(-32), 2), 1)
    rows = traced(np.concatenate([take, take * 10 ** (step_db / 20)]))
    assert_phrase_is_tuned(rows, 14)
    assert heard_share(rows, 16.7, 20) < 0.02


def test_the_guard_recovers_when_a_band_starts_and_stops():
    sound = np.concatenate([phrase(), over(organ(7), phrase(), 1), silence(0.5), phrase(-42)])
    rows = traced(sound + noise(13.5, -80))
    assert heard_share(rows, 6.7, 10) < 0.01
    assert_phrase_is_tuned(rows, 10.5)


def test_a_note_is_held_over_a_bass_and_a_kick_drum():
    kick = np.resize(np.sin(2 * np.pi * 55 * times(0.3)) * np.exp(-times(0.3) / 0.08), 6 * RATE)
    band = at_level(kick, -30) + sing(held(38, 6), gains=[1, 0.4], level_db=-26)  # the bass shares a period with A3
    rows = traced(over(band + noise(6, -45), np.concatenate([phrase(), sing(held(57.3, 1.5))]), 1))
    np.testing.assert_allclose(rows_between(rows, 4.05, 5.45)["target_hz"], 220, rtol=1e-4)


@pytest.mark.parametrize("note", [50, 64, 69])
def test_a_voice_does_not_click_as_its_bass_cut_leaves_in_mid_note(note):
    sound = np.concatenate([over(noise(4, -35), phrase(), 1), sing(held(note, 3), gains=[1, 0.4])])
    voice = corrected(sound, voice1="+7st", lead_db="off")
    assert clicks(between(sound, 4.1, 6.9), between(voice, 4.1, 6.9)) == 0


def test_a_harmony_voice_does_not_double_the_bands_bass():
    band = sing(held(38.5, 6), gains=[1], level_db=-32) + noise(6, -42)
    sound = over(band, np.concatenate([phrase(), sing(held(60, 1.5))]), 1)

    def bass_level(guard):
        voice = between(corrected(sound, voice1="+7st", lead_db="off", bleed_guard=guard), 4.3, 5.3)
        return rms(np.abs(np.fft.rfft(voice * np.hanning(RATE)))[20:110]) / rms(voice)

    assert bass_level("auto") < 0.5 * bass_level("off")


@pytest.mark.parametrize("level_db", [-65, -40, -12])
def test_with_the_guard_off_an_instrument_is_corrected_at_any_level(level_db):
    instrument = sing(held(45.3, 1), gains=[1, 0.5, 0.3], level_db=level_db) + noise(1, level_db - 20)
    before = over(organ(4, -25), phrase(-10), 0.5)
    rows = traced(np.concatenate([before, silence(0.5), instrument]), bleed_guard="off")
    np.testing.assert_allclose(rows_between(rows, 4.55, 5.45)["target_hz"], 110, rtol=1e-4)


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
@pytest.mark.parametrize(("level_db", "is_heard"), [(-43, False), (-37, True)])
def test_a_fixed_threshold_is_an_rms_level(level_db, is_heard, rate):
    sound = sing(held(69.3, 0.5, rate), gains=[1], level_db=level_db, rate=rate)
    assert heard_share(traced(sound, rate, bleed_guard=-40), 0.05, 0.45) == is_heard


def test_the_meters_show_the_level_and_a_threshold_between_band_and_singer():
    engine = engine_with()
    through(engine, between(over(organ(4), phrase(), 1), 0, 3.1))
    assert decibels(engine.meters.voice_rms) == pytest.approx(-20, abs=1.5)
    assert -48 < decibels(engine.meters.threshold_rms) < -25
    engine.set_patch(patch_of(bleed_guard=-33))
    through(engine, organ(0.1))
    assert decibels(engine.meters.threshold_rms) == pytest.approx(-33)
    engine.set_patch(patch_of(bleed_guard="off"))
    through(engine, organ(0.1))
    assert engine.meters.threshold_rms == 0
