"""Finding the period in sounds that mislead a detector."""

import numpy as np
import pytest
import soundfile

from testkit.vowels import (
    RATE,
    between,
    clicks,
    corrected,
    engine_with,
    error_cents,
    held,
    hertz,
    noise,
    rms,
    rows_between,
    sing,
    through,
    times,
    traced,
)

PRELUDES = {
    "silence": lambda: np.zeros(RATE),
    "breath": lambda: np.convolve(noise(1, -30), np.hanning(9) / 4, "same"),
    "clipping rumble": lambda: np.clip(4 * np.sin(2 * np.pi * 22 * times(3)) + noise(3, -20), -1, 1),
    "DC step": lambda: held(0.9, 0.5),
    "not numbers": lambda: np.resize([np.nan, np.inf, -np.inf, 3e38, 1e-42], RATE),
}


def assert_heard(rows, start_seconds, end_seconds, note):
    np.testing.assert_allclose(rows_between(rows, start_seconds, end_seconds)["sung_hz"], hertz(note), rtol=0.01)


@pytest.mark.parametrize("prelude", PRELUDES)
def test_a_note_is_in_tune_within_50_ms_whatever_came_before(prelude):
    before = PRELUDES[prelude]()
    out = corrected(np.concatenate([before, sing(held(55.25, 0.3))]))
    assert np.isfinite(out).all()
    assert error_cents(between(out[len(before) :], 0.05, 0.08), 55) < 1


def test_a_note_on_top_of_a_dc_step_is_in_tune_within_50_ms():
    out = corrected(np.concatenate([np.zeros(RATE), 0.5 + sing(held(55.25, 0.3))]))
    assert error_cents(between(out, 1.05, 1.08) - 0.5, 55) < 1


def test_nan_and_infinity_count_as_zero():
    spoiled, zeroed = sing(held(55.25, 0.3)), sing(held(55.25, 0.3))
    spoiled[[3000, 7000]], zeroed[[3000, 7000]] = (np.nan, np.inf), 0
    np.testing.assert_array_equal(corrected(spoiled), corrected(zeroed))


@pytest.mark.parametrize("rumble_hz", [5, 22, 35, 45])
@pytest.mark.parametrize("hiss_db", [-200, -60])
def test_rumble_has_no_pitch(rumble_hz, hiss_db):
    assert not traced(0.5 * np.sin(2 * np.pi * rumble_hz * times(2)) + noise(2, hiss_db))["sung_hz"].any()


def test_noise_has_no_pitch():
    assert np.mean(traced(noise(5, -20))["sung_hz"] > 0) < 0.002


@pytest.mark.parametrize("vowel", "aeiu")
@pytest.mark.parametrize("notes", [(45, 57, 45), (57, 76, 57), (69, 45, 69)])
def test_leaps_land_in_the_right_octave_within_50_ms(notes, vowel):
    rows = traced(sing(np.concatenate([held(note, 0.3) for note in notes]), vowel))
    for index, note in enumerate(notes):
        assert_heard(rows, 0.3 * index + 0.035, 0.3 * index + 0.28, note)


@pytest.mark.parametrize("gains", [[0.1, 1], [0.1, 1, 0.3, 0.2], [0, 1, 1, 1], [0, 0, 0, 1, 1, 1], [0.1, 0.1, 1]])
@pytest.mark.parametrize("note", [45, 57, 64.4, 72])
def test_a_weak_or_missing_fundamental_is_found(note, gains):
    assert_heard(traced(sing(held(note, 0.3), gains=gains)), 0.035, 0.28, note)


@pytest.mark.parametrize("note", [36, 40, 43])
def test_a_low_voice_is_not_taken_for_its_formant(note):
    sound = sing(held(note - 0.3, 0.6))
    assert_heard(traced(sound), 0.04, 0.55, note - 0.3)
    assert error_cents(between(corrected(sound), 0.1, 0.55), note) < 1


def test_a_quiet_note_over_hum_and_dc_is_in_tune():
    hum = np.sqrt(2) * 10 ** (-67 / 20) * np.sin(2 * np.pi * 60 * times(1))
    out = corrected(sing(held(57.3, 1), level_db=-42) + hum + 0.05)
    assert error_cents(between(out, 0.1, 0.95) - 0.05, 57) < 3


def test_ten_loud_minutes_do_not_spoil_a_quiet_note():
    engine, loud, quiet = (
        engine_with(),
        np.clip(sing(held(50.4, 2), level_db=0), -1, 1),
        sing(held(57.3, 0.6), "a", -55),
    )
    for _ in range(300):
        through(engine, loud)
    tired, fresh = (error_cents(between(out, 0.2, 0.55), 57) for out in (through(engine, quiet), corrected(quiet)))
    assert tired == pytest.approx(fresh, abs=0.005)
    assert tired < 0.05


def test_rows_rise_strictly_at_least_every_5_ms_and_are_centred():
    glide = 57 + 6 * times(1)
    rows = traced(np.concatenate([np.zeros(RATE // 2), sing(glide, gains=[1, 0.5]), np.zeros(RATE // 2)]))
    steps = np.diff(rows["seconds"])
    assert 0 < steps.min() <= steps.max() <= 0.005
    assert rows["seconds"][0] == 0
    assert rows["seconds"][-1] > 1.995
    sung = rows_between(rows, 0.55, 1.45)
    lateness_seconds = (57 + 6 * (sung["seconds"] - 0.5) - 69 - 12 * np.log2(sung["sung_hz"] / 440)) / 6
    assert abs(lateness_seconds.mean()) < 0.001


def recording(path):
    sound, rate = soundfile.read(path, dtype="float32", always_2d=True)
    return 0.5 * sound[:, 0] / np.abs(sound[:, 0]).max(), rate


@pytest.mark.parametrize("folder", ["singing", "speech", "instruments"])
@pytest.mark.parametrize("settings", [{}, {"scale": "major", "retune_ms": 20}])
def test_recordings_do_not_click(shared, folder, settings):
    paths = sorted((shared / "audio" / folder).glob("*.wav"))
    assert paths
    for sound, rate in map(recording, paths):
        assert clicks(sound, corrected(sound, rate, **settings), rate) == 0


@pytest.mark.parametrize("name", ["speech-female.wav", "speech-male.wav"])
def test_speech_is_never_thrown_far(shared, name):
    rows = traced(*recording(shared / "audio/speech" / name))
    rows = rows[rows["sung_hz"] > 0]
    assert len(rows) > 300
    assert np.abs(12 * np.log2(rows["target_hz"] / rows["sung_hz"])).max() < 1.2


def test_a_band_20_db_down_does_not_make_a_note_warble(shared):
    voice = sing(held(57.3, 3))
    band = sum(recording(shared / f"audio/instruments/{name}-phrase.wav")[0][: len(voice)] for name in ("sax", "cello"))
    sound = voice + band * 0.1 * rms(voice) / rms(band)
    out = corrected(sound)
    np.testing.assert_allclose(rows_between(traced(sound), 0.05, 2.95)["target_hz"], 220, rtol=1e-5)
    assert clicks(sound, out) == 0
    assert error_cents(between(out, 0.1, 2.9), 57) < 5


@pytest.mark.parametrize("hum_hz", [50, 60])
def test_mains_hum_has_no_pitch(hum_hz):
    assert not traced(0.003 * np.sin(2 * np.pi * hum_hz * times(1)))["sung_hz"].any()


@pytest.mark.parametrize("note", [36, 38, 40])
def test_a_note_below_the_range_passes_untouched(note):
    sound = sing(held(note + 0.3, 0.6))
    np.testing.assert_array_equal(corrected(sound, range="tenor")[9000:-2000], sound[9000 - 39 : -2039])
