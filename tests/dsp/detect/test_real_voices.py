"""The kinds of sound that real singers lose frames to: breath, creak and the room."""

import numpy as np
import pytest

from testkit.vowels import RATE, held, hertz, noise, rows_between, sing, times, traced


def cents_off(rows, note):
    return np.abs(1200 * np.log2(np.maximum(rows["sung_hz"], 1) / hertz(note)))


def with_lower_octave(start_seconds, end_seconds, gain=0.3):
    """A3 whose cycles differ in pairs for a while, over some breath."""
    within = np.clip(np.minimum(times(1) - start_seconds, end_seconds - times(1)) / 0.005, 0, 1)
    return sing(held(57, 1), gains=[1, 0.6]) + gain * within * sing(held(45, 1), gains=[1]) + noise(1, -32)


@pytest.mark.parametrize("seconds", [0.03, 0.08])
def test_creak_does_not_drop_a_settled_note_by_an_octave(seconds):
    rows = rows_between(traced(with_lower_octave(0.4, 0.4 + seconds)), 0.1, 0.9)
    assert cents_off(rows, 57).max() < 200


def test_a_breathy_note_that_really_drops_an_octave_is_followed():
    assert cents_off(rows_between(traced(with_lower_octave(0.3, 1, gain=0.4)), 0.5, 0.9), 45).max() < 50


def test_a_breathy_note_is_followed_steadily():
    rows = rows_between(traced(sing(held(52, 1), "u") + noise(1, -26)), 0.1, 0.9)
    assert np.sqrt(np.mean(cents_off(rows, 52) ** 2)) < 12


def test_the_rooms_ring_after_a_note_is_not_a_note_but_a_soft_clear_one_is():
    loud, pause = sing(held(57, 0.4), level_db=-14), np.zeros(RATE // 50, np.float32)
    soft = sing(held(60, 0.4), level_db=-50)
    ring = soft + noise(0.4, -53)
    assert not rows_between(traced(np.concatenate([loud, pause, ring])), 0.44, 0.6)["sung_hz"].any()
    assert rows_between(traced(np.concatenate([0 * loud, pause, ring])), 0.46, 0.6)["sung_hz"].all()
    assert cents_off(rows_between(traced(np.concatenate([loud, pause, soft])), 0.45, 0.8), 60).max() < 3
