"""`detector=wavelet`: Larson's experiments, and what a singer needs of any detector."""

import numpy as np
import pytest
import soundfile

from benchmarks import bench_larson
from testkit.vowels import (
    FORMANTS_HZ,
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

E2, C6 = 40, 84


def heard_hz(sound, start_seconds, end_seconds, rate=RATE, **settings):
    return rows_between(traced(sound, rate, detector="wavelet", **settings), start_seconds, end_seconds)["sung_hz"]


def missed(figures):
    return [str(figure) for figure in figures if not figure.is_met]


def test_sines_are_as_exact_as_in_the_paper():
    assert not missed(bench_larson.sines())


def test_a_missing_fundamental_fails_no_earlier_than_in_the_paper():
    assert not missed(bench_larson.missing_fundamentals())


def test_a_pitch_comes_as_soon_as_in_the_paper():
    assert not missed([bench_larson.delay()])


def test_labelled_singing_is_followed_at_full_rate_and_at_16_khz(shared):
    assert not missed(bench_larson.labelled_singing(shared))


def test_noise_20_db_down_changes_under_a_tenth_of_the_windows(shared):
    sound, rate = soundfile.read(shared / "audio/singing/vocadito_14.wav")
    assert bench_larson.changed_percent(sound, rate, runs=1) < 10


@pytest.mark.parametrize("vowel", FORMANTS_HZ)
def test_a_held_vowel_is_corrected_over_the_singing_range(vowel):
    for note in range(E2, C6 + 1):
        out = corrected(sing(held(note + (0.3 if note % 2 else -0.3), 0.3), vowel), detector="wavelet")
        assert error_cents(between(out, 0.1, 0.28), note) < 2, note


@pytest.mark.parametrize("rate", [8000, 16000, 22050, 48000, 96000, 192000])
@pytest.mark.parametrize("vowel", FORMANTS_HZ)
def test_every_rate_hears_the_same_pitch(rate, vowel):
    for note in (32.3, E2 + 0.3, 57.3, 69.3, C6 + 0.3):
        found = heard_hz(sing(held(note, 0.25, rate), vowel, rate=rate), 0.1, 0.2, rate)
        assert found == pytest.approx(hertz(note), rel=0.001), note


@pytest.mark.parametrize("note", [E2, 52, 64, C6])
@pytest.mark.parametrize("vowel", FORMANTS_HZ)
def test_switching_in_and_out_during_a_note_does_not_click(note, vowel):
    sound, engine, parts = sing(held(note + 0.3, 0.8), vowel), engine_with(), []
    for part, detector in zip(np.array_split(sound, 4), ("autocorr", "wavelet") * 2, strict=True):
        engine.set_patch(patch_of(detector=detector))
        parts.append(through(engine, part))
    assert clicks(sound, np.concatenate(parts)) == 0
    assert rows_between(engine.take_trace(), 0.1, 0.7)["corrected_hz"] == pytest.approx(hertz(note), rel=0.001)


@pytest.mark.parametrize(("first", "second"), [(45, 57), (57, 45), (69, 81), (57, 76)])
def test_a_leap_is_followed_within_50_ms(first, second):
    sound = sing(np.concatenate([held(first, 0.2), held(second, 0.2)]))
    assert heard_hz(sound, 0.24, 0.38) == pytest.approx(hertz(second), rel=0.01)


@pytest.mark.parametrize("gains", [[0.1, 1], [0, 1, 0.7, 0.5]])
def test_a_weak_fundamental_keeps_its_octave(gains):
    assert heard_hz(sing(held(57, 0.3), gains=gains), 0.05, 0.28) == pytest.approx(220, rel=0.001)


@pytest.mark.parametrize(
    "sound",
    [np.zeros(RATE), np.full(RATE, 0.5), noise(1, -20), 0.5 * np.sin(2 * np.pi * 22 * times(1))],
    ids=["silence", "dc", "breath", "rumble"],
)
def test_unpitched_sound_has_no_pitch_and_spoils_no_later_note(sound):
    sound = np.concatenate([sound, sing(held(55, 0.3))])
    assert not heard_hz(sound, 0, 0.97).any()
    assert heard_hz(sound, 1.05, 1.25) == pytest.approx(hertz(55), rel=0.001)


@pytest.mark.parametrize(("voice_type", "inside", "outside"), [("soprano", 72, 43), ("bass", 45, 84)])
def test_only_notes_in_the_range_are_reported(voice_type, inside, outside):
    assert heard_hz(sing(held(inside, 0.3)), 0.1, 0.25, range=voice_type) == pytest.approx(hertz(inside), rel=0.001)
    assert not heard_hz(sing(held(outside, 0.3)), 0.1, 0.25, range=voice_type).any()


@pytest.mark.parametrize("frames", [1, 37, 4096])
def test_any_block_size_gives_the_same_output(frames):
    sound, engine = sing(np.linspace(50, 62, RATE // 4)), engine_with(detector="wavelet")
    parts = [through(engine, sound[start : start + frames]) for start in range(0, len(sound), frames)]
    assert np.array_equal(np.concatenate(parts), corrected(sound, detector="wavelet"))
