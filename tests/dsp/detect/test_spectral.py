"""The detectors that read a spectrum: hps, cepstrum and cbhps."""

import numba
import numpy as np
import pytest
import soundfile

from benchmarks.bench_dtu import DETECTORS, PAPER_PERCENT, sung_scale, wrong_percent
from stomptune.dsp.blocks.history import History, set_up_history
from stomptune.dsp.detect.spectral.frame_classes import SILENT, UNVOICED, VOICED, classify_frame
from stomptune.dsp.jit.compiled import allocate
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
    patch_of,
    rows_between,
    sing,
    through,
    times,
    traced,
)

TIMBRES = {vowel: {"vowel": vowel} for vowel in "aeiu"} | {
    "sine": {"gains": [1]},
    "two harmonics": {"gains": [1, 0.5]},
    "weak fundamental": {"gains": [0.2, 1, 0.3]},
}
each_detector = pytest.mark.parametrize("detector", DETECTORS)


@numba.njit
def class_of(histories):
    return classify_frame(histories[0])


def heard_hz(sound, start_seconds, end_seconds, rate=RATE, **settings):
    rows = rows_between(traced(sound, rate, **settings), start_seconds, end_seconds)
    assert len(rows)
    return rows["sung_hz"]


@pytest.mark.parametrize(
    ("sound", "expected"),
    [
        (np.zeros(4096), SILENT),
        (noise(0.1, -90), SILENT),
        (np.diff(noise(0.1, -20)), UNVOICED),
        (sing(held(57, 0.1)), VOICED),
        (sing(held(57, 0.1), level_db=-70), VOICED),
    ],
)
def test_a_frame_is_silent_unvoiced_or_voiced(sound, expected):
    histories = allocate(History)
    history = histories[0]
    set_up_history(history, RATE)
    history.count = len(sound)
    for ring in (history.sound, history.fine):
        ring[history.ring_samples :][: len(sound)] = sound
    assert class_of(histories.view(np.ndarray)) == expected


@each_detector
@pytest.mark.parametrize("timbre", TIMBRES)
def test_a_held_note_is_corrected_to_2_cents_from_e2_to_c6(detector, timbre):
    for note in range(40, 85, 2):
        sound = sing(held(note + (0.35 if note % 4 else -0.35), 0.35), **TIMBRES[timbre])
        assert error_cents(between(corrected(sound, detector=detector), 0.12, 0.33), note) < 2, note


@each_detector
@pytest.mark.parametrize("rate", [8000, 11025, 16000, 22050, 48000, 96000, 192000])
def test_every_rate_hears_the_same_note(detector, rate):
    for note in (40.3, 60.3, 83.7):
        sound = sing(held(note, 0.25, rate), rate=rate)
        np.testing.assert_allclose(heard_hz(sound, 0.1, 0.2, rate, detector=detector), hertz(note), rtol=0.002)


@each_detector
def test_a_whistle_above_the_singing_range_is_heard(detector):
    for note in (89, 93, 97, 100):
        sound = sing(held(note, 0.3), gains=[1])
        np.testing.assert_allclose(heard_hz(sound, 0.1, 0.25, detector=detector), hertz(note), rtol=0.002)


@each_detector
def test_a_missing_fundamental_is_heard(detector):
    for note in (43, 55, 67):
        sound = sing(held(note, 0.3), gains=[0, 1, 1, 1])
        np.testing.assert_allclose(heard_hz(sound, 0.1, 0.25, detector=detector), hertz(note), rtol=0.002)


@each_detector
@pytest.mark.parametrize("leap", [12, -12, 7])
def test_a_leap_is_followed_within_70_ms(detector, leap):
    sound = sing(np.concatenate([held(57, 0.3), held(57 + leap, 0.3)]))
    np.testing.assert_allclose(heard_hz(sound, 0.37, 0.55, detector=detector), hertz(57 + leap), rtol=0.002)


@each_detector
@pytest.mark.parametrize("before", ["autocorr", *DETECTORS])
def test_switching_in_mid_note_keeps_it_in_tune_with_no_click(detector, before):
    for note in (40, 57, 84):
        sound, engine = sing(held(note + 0.4, 0.6)), engine_with(detector=before)
        first = through(engine, sound[:13001])
        engine.set_patch(patch_of(detector=detector))
        out = np.concatenate([first, through(engine, sound[13001:])])
        assert clicks(sound, out) == 0
        np.testing.assert_allclose(rows_between(engine.take_trace(), 0.2, 0.5)["corrected_hz"], hertz(note), rtol=1e-3)
        assert error_cents(between(out, 0.27, 0.37), note) < 2


@each_detector
def test_block_size_changes_nothing(detector):
    sound, engine = sing(57.3 + np.sin(30 * times(0.4))), engine_with(detector=detector)
    pieces = [through(engine, sound[start : start + 37]) for start in range(0, len(sound), 37)]
    np.testing.assert_array_equal(np.concatenate(pieces), corrected(sound, detector=detector))


@each_detector
def test_noise_silence_and_dc_have_no_pitch(detector):
    for sound in (noise(1, -20), np.zeros(RATE), held(0.5, 1), np.convolve(noise(1, -30), np.hanning(9) / 4, "same")):
        assert not heard_hz(sound, 0, 1, detector=detector).any()


@each_detector
def test_a_note_after_samples_that_are_not_numbers_is_heard(detector):
    sound = np.concatenate([np.resize([np.nan, np.inf, -np.inf, 3e38, 1e-42], RATE // 2), sing(held(57, 0.4))])
    assert np.isfinite(corrected(sound, detector=detector)).all()
    np.testing.assert_allclose(heard_hz(sound, 0.65, 0.85, detector=detector), 220, rtol=0.002)


@each_detector
@pytest.mark.parametrize(("voice_range", "note"), [("soprano", 45), ("soprano", 50), ("bass", 79)])
def test_a_note_outside_the_range_is_left_alone(detector, voice_range, note):
    assert not heard_hz(sing(held(note, 0.4)), 0.08, 0.35, detector=detector, range=voice_range).any()


@each_detector
def test_a_sung_scale_has_no_more_wrong_frames_than_the_papers(detector):
    paper_percent = PAPER_PERCENT["man", "a"][DETECTORS.index(detector)]
    assert wrong_percent(sung_scale("man", "a"), "man", detector) <= paper_percent


def test_the_scale_experiment_counts_wrong_notes_and_missed_ones():
    assert wrong_percent(sung_scale("man", "a"), "woman", "hps") > 99
    assert wrong_percent(np.zeros(12 * RATE, np.float32), "woman", "hps") == 100


@pytest.mark.parametrize(("detector", "least_share"), [("hps", 0.8), ("cepstrum", 0.8), ("cbhps", 0.9)])
@pytest.mark.parametrize("rate", [44100, 16000])
def test_real_singing_agrees_with_its_published_labels(shared, detector, least_share, rate):
    sound, own_rate = soundfile.read(shared / "audio/singing/vocadito_1.wav")
    count = len(sound) * rate // own_rate
    sound = np.fft.irfft(np.fft.rfft(sound)[: count // 2 + 1], count) * count / len(sound)
    labels = np.loadtxt(shared / "audio/singing/vocadito_1_f0.csv", delimiter=",")
    seconds, labelled_hz = labels[labels[:, 1] > 0].T
    rows = traced(sound, rate, detector=detector)
    found_hz = rows["sung_hz"][np.round(np.interp(seconds, rows["seconds"], np.arange(len(rows)))).astype(int)]
    assert np.mean(np.abs(1200 * np.log2(np.fmax(found_hz, 1) / labelled_hz)) < 50) >= least_share
