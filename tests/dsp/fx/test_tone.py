"""Low cut, gate, compressor, de-esser, EQ and output level, measured from outside."""

import numpy as np
import pytest

from testkit.stage import room, through_wedge
from testkit.vowels import (
    RATE,
    between,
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
    traced,
)

DELAY = 39  # of the untouched lead


def plain(sound, rate=RATE, **settings):
    return corrected(sound, rate, correction="off", **settings)


def gain_db(sound, out, start, end):
    return decibels(rms(between(out, start, end)) / rms(between(sound, start, end)))


def response_db(hertz, rate=RATE, **settings):
    impulse = np.zeros(rate // 2)
    impulse[0] = 0.01
    out = plain(impulse, rate, **settings)
    return [decibels(abs(out @ np.exp(-2j * np.pi * each * np.arange(len(out)) / rate)) / 0.01) for each in hertz]


@pytest.mark.parametrize("rate", [44100, 48000, 96000])
@pytest.mark.parametrize("level", [-12, 3, 12])
@pytest.mark.parametrize(
    ("name", "inside", "outside"), [("bass_db", 80, 1000), ("presence_db", 3000, 300), ("air_db", 18000, 1500)]
)
def test_each_band_gives_its_gain_and_leaves_the_others(rate, level, name, inside, outside):
    assert response_db([inside, outside], rate, **{name: level}) == pytest.approx([level, 0], abs=0.3)


@pytest.mark.parametrize("hertz", [40, 120, 300])
def test_the_low_cut_is_3_db_down_at_its_corner_and_falls_12_db_an_octave(hertz):
    assert response_db([hertz / 4, hertz, 8 * hertz], low_cut_hz=hertz) == pytest.approx([-24.1, -3, 0], abs=0.1)


def test_the_output_level_is_exact_from_the_first_sample():
    sound = noise(0.1, -30)
    np.testing.assert_allclose(plain(sound, output_db=6)[DELAY:], sound[:-DELAY] * 10 ** (6 / 20), rtol=1e-5)


def test_the_whole_tone_adds_no_delay_and_leaves_the_detector_as_it_was():
    tone = {
        "low_cut_hz": 300,
        "gate_db": -50,
        "compress": 100,
        "de_ess": 100,
        "bass_db": 6,
        "presence_db": 3,
        "air_db": 3,
    }
    impulse = np.zeros(2000)
    impulse[1000] = 0.5
    assert np.abs(plain(impulse, **tone)).argmax() == 1000 + DELAY
    low_voice = sing(held(43.3, 0.5)) + noise(0.5, -60)
    np.testing.assert_array_equal(traced(low_voice, **tone), traced(low_voice))


@pytest.mark.parametrize("start", range(0, 32, 5))
@pytest.mark.parametrize(
    "word", [lambda: noise(0.2, -38, seed=1), lambda: sing(held(50, 0.2))], ids=["breath", "vowel"]
)
def test_the_gate_mutes_the_hiss_and_never_cuts_a_words_start(start, word):
    first = RATE // 2 + start
    sound = noise(1.2, -62)
    sound[first : first + RATE // 5] += word()
    out = plain(sound, gate_db=-50)[DELAY:]
    assert not between(out, 0, 0.49).any() and not between(out, 1.05, 1.2).any()
    for frames, most_db in ((44, 1.0), (220, 0.2), (RATE // 5, 0.02)):
        assert decibels(rms(out[first : first + frames]) / rms(sound[first : first + frames])) > -most_db


def test_the_gate_goes_by_rms_rides_out_a_consonant_and_ignores_what_the_low_cut_takes():
    assert not between(plain(noise(1, -56), gate_db=-50), 0.5, 1).any()
    assert gain_db(noise(1, -48), plain(noise(1, -48), gate_db=-50), 0.1, 1) == pytest.approx(0, abs=0.05)
    broken = noise(0.6, -30) * np.where((times(0.6) > 0.3) & (times(0.6) < 0.38), 0.01, 1).astype("f")
    np.testing.assert_allclose(plain(broken, gate_db=-50)[2 * DELAY :], broken[DELAY:-DELAY], atol=1e-7)
    rumble = 0.02 * np.sin(2 * np.pi * 30 * times(1))
    assert not between(plain(rumble, gate_db=-50, low_cut_hz=150), 0.5, 1).any()


@pytest.mark.parametrize("soft_db", [-40, -30])
@pytest.mark.parametrize("rises", [True, False])
@pytest.mark.parametrize(("note", "vowel"), [(45, "a"), (57, "i"), (67, "e")])
def test_a_20_db_step_comes_out_under_10(soft_db, rises, note, vowel):
    sound = sing(held(note, 2.4), vowel, soft_db) * np.where((times(2.4) > 1.2) == rises, 10, 1).astype("f")
    out = plain(sound, compress=100)
    assert 4 < abs(decibels(rms(between(out, 2, 2.4)) / rms(between(out, 0.8, 1.2)))) < 10


@pytest.mark.parametrize("compress", [30, 100])
def test_a_usual_voice_stays_as_loud_and_the_room_is_not_turned_up(compress):
    sound = np.concatenate([sing(held(57, 1), level_db=-22), sing(held(57, 1), level_db=-38), noise(1, -50)])
    out = plain(sound, compress=compress)
    assert gain_db(sound, out, 0.5, 1) == pytest.approx(0, abs=1)
    assert gain_db(sound, out, 1.7, 2) == pytest.approx(0.11 * compress, abs=1)
    assert gain_db(sound, out, 2.5, 3) == pytest.approx(0, abs=0.5)


@pytest.mark.parametrize("level_db", [-20, -32, -42])
@pytest.mark.parametrize("correction", ["on", "off"])
def test_make_up_gain_does_not_set_a_wedge_howling_in_a_rest(shared, level_db, correction):
    singing = np.pad(sing(held(57.3, 1.5), level_db=level_db), (0, 3 * RATE)) + noise(4.5, -80)
    for path in sorted((shared / "audio/rooms").glob("*.wav")):
        out = through_wedge(engine_with(compress=100, correction=correction), singing, room(path))
        assert decibels(rms(between(out, 4, 4.4))) < -65, path.stem


def test_rumble_that_the_low_cut_takes_does_not_duck_the_voice():
    voice, rumble = sing(held(60, 1), level_db=-24), 0.15 * np.sin(2 * np.pi * 30 * times(1))
    alone, shaken = (plain(sound, compress=100, low_cut_hz=120) for sound in (voice, voice + rumble))
    assert gain_db(alone, shaken, 0.5, 1) == pytest.approx(0, abs=1.5)


def test_old_make_up_gain_does_not_come_back_with_the_compressor():
    engine, hiss = engine_with(correction="off", compress=100), noise(0.5, -50)
    through(engine, sing(held(57, 1), level_db=-40))
    engine.set_patch(patch_of(correction="off"))
    through(engine, sing(held(57, 0.5), level_db=-40))
    through(engine, hiss)
    engine.set_patch(patch_of(correction="off", compress=100))
    assert gain_db(hiss, through(engine, hiss), 0.03, 0.15) < 0.5


def harsh_s(level_db):
    spectrum = np.fft.rfft(noise(0.15, 0))
    hertz = np.fft.rfftfreq(len(noise(0.15, 0)), 1 / RATE)
    sound = np.fft.irfft(spectrum * ((hertz > 4000) & (hertz < 9000)), len(noise(0.15, 0)))
    return sound / rms(sound) * 10 ** (level_db / 20)


@pytest.mark.parametrize("level_db", [-40, -20])
@pytest.mark.parametrize(("note", "vowel"), [(45, "a"), (60, "i"), (72, "e")])
def test_a_harsh_s_falls_by_over_6_db_and_the_vowels_stay(level_db, note, vowel):
    sung = sing(held(note, 0.3), vowel, level_db)
    sound = np.concatenate([sung, harsh_s(level_db), sung])
    out = np.roll(plain(sound, de_ess=100), -DELAY)
    assert gain_db(sound, out, 0.3, 0.45) < -7
    assert [gain_db(sound, out, 0, 0.3), gain_db(sound, out, 0.45, 0.7)] == pytest.approx([0, 0], abs=0.2)
