"""The echo, and what it shares with the reverb: ducking, and tails that ring on."""

import numpy as np
import pytest

from testkit.vowels import RATE, between, decibels, engine_with, held, noise, patch_of, rms, sing, through


def stereo(engine, sound):
    left, right = np.array([sound, sound], np.float32)
    engine.process(left, left, right)
    return np.array([left, right])


def impulse(seconds, rate=RATE):
    sound = np.zeros(round(seconds * rate), np.float32)
    sound[0] = 0.5
    return sound


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
@pytest.mark.parametrize(
    ("settings", "ms"),
    [
        ({"echo_ms": 20}, 20),
        ({"echo_ms": 2000}, 2000),
        ({"echo_note": "1/4", "tempo_bpm": 97}, 60000 / 97),
        ({"echo_note": "dotted 1/8", "tempo_bpm": 120}, 375),
        ({"echo_note": "1/8 triplet", "tempo_bpm": 100}, 200),
        ({"echo_note": "1/4.", "tempo_bpm": 40}, 1125),
    ],
)
def test_every_repeat_is_on_time(rate, settings, ms):
    engine = engine_with(rate, correction="off", echo_db=-6, echo_feedback=70, **settings)
    out, gap = np.abs(through(engine, impulse(4.5 * ms / 1000, rate))), ms * rate / 1000
    for repeat in range(1, 5):
        start = round((repeat - 0.4) * gap)
        assert start + out[start : start + round(0.8 * gap)].argmax() - out.argmax() == pytest.approx(
            repeat * gap, abs=rate / 4000
        )


def test_the_first_repeat_is_the_voice_at_its_level_and_later_ones_fall_and_darken():
    out = through(engine_with(correction="off", echo_db=-6, echo_ms=100, echo_feedback=50), impulse(0.4))
    spectra = decibels(np.abs(np.fft.rfft(out.reshape(4, -1)))[:, [30, 400, 1000]])  # 300 Hz, 4 kHz and 10 kHz
    steps = np.diff(spectra, axis=0)
    assert steps[0] == pytest.approx([-6, -6, -6], abs=0.2)
    assert steps[1:, :2] == pytest.approx(np.array([[-6, -9]] * 2), abs=0.3) and (steps[1:, 2] < -20).all()


def test_the_last_of_an_echo_is_not_left_buzzing_under_the_reverb():
    engine = engine_with(8000, correction="off", echo_db=0, echo_ms=2000, echo_feedback=60)
    through(engine, noise(2, -30, rate=8000))
    engine.set_patch(patch_of(correction="off", reverb_db=-20))
    assert not through(engine, np.zeros(70 * 8000))[-8000:].any()


def test_in_stereo_the_repeats_change_sides_and_are_as_loud_as_in_mono():
    burst = np.pad(sing(held(57, 0.1)), (0, RATE * 7 // 10))
    settings = {"correction": "off", "echo_db": -3, "echo_ms": 200, "echo_feedback": 60}
    left, right = stereo(engine_with(**settings), burst).reshape(2, 4, -1).std(axis=2)
    assert decibels(left / right) == pytest.approx([0, 7.5, -7.5, 7.5], abs=0.2)
    mono = through(engine_with(**settings), burst).reshape(4, -1).std(axis=1)
    assert decibels(np.hypot(left, right) / np.sqrt(2) / mono) == pytest.approx([0] * 4, abs=0.1)


@pytest.mark.parametrize(
    "wet", [{"echo_db": -6, "echo_ms": 300, "echo_feedback": 60}, {"reverb_db": -6, "reverb_seconds": 3}]
)
@pytest.mark.parametrize(
    "change", [{"effects": "off"}, {"talk": "on"}, None], ids=["effects off", "talk", "dry preset"]
)
def test_the_tail_rings_on_as_it_was_and_nothing_more_is_sent(wet, change):
    def tail(changed, sound):
        engine = engine_with(correction="off", **wet)
        through(engine, np.pad(sing(held(57, 0.4)), (0, RATE // 20)))
        engine.set_patch(patch_of(correction="off", **changed))
        return through(engine, sound)

    silence, later = np.zeros(RATE), np.pad(sing(held(64, 0.3)), (RATE // 2, RATE // 5))
    kept = tail(wet, silence)
    assert decibels(rms(kept)) > -45
    heard = tail(wet | change if change else {}, later) - through(engine_with(correction="off"), later)
    np.testing.assert_allclose(heard, kept, atol=3e-4)


@pytest.mark.parametrize("wet", [{"echo_db": -6, "echo_ms": 600}, {"reverb_db": -6, "reverb_seconds": 3}])
def test_ducking_turns_it_down_under_the_voice_and_not_after(wet):
    sound = np.pad(sing(held(57, 1.5)), (0, 2 * RATE))
    dry, full, ducked = (
        through(engine_with(correction="off", **each), sound) for each in ({}, wet, wet | {"duck_db": 12})
    )
    changes = [
        decibels(rms(between(ducked - dry, *span)) / rms(between(full - dry, *span))) for span in ((1, 1.5), (2.3, 3))
    ]
    assert changes == pytest.approx([-12, 0], abs=0.5)
