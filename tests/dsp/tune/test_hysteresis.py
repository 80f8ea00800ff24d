"""When the target changes, and when it must not."""

import numpy as np
import pytest

from testkit.vowels import held, hertz, rows_between, sing, times, traced


def changes(rows):
    return np.count_nonzero(np.diff(rows["target_hz"]))


@pytest.mark.parametrize("phase", [0, 1.6, 3.1, 4.7])
@pytest.mark.parametrize("wander_hz", [0.5, 1.3, 3])
@pytest.mark.parametrize("cents", [12, 15])
@pytest.mark.parametrize(("midpoint", "scale"), [(57.5, "chromatic"), (45.5, "chromatic"), (61, "major")])
def test_a_note_that_wanders_about_a_midpoint_has_one_target(midpoint, scale, cents, wander_hz, phase):
    sound = sing(midpoint + cents / 100 * np.sin(2 * np.pi * wander_hz * times(3) + phase), gains=[1, 0.7, 0.5])
    assert changes(rows_between(traced(sound, scale=scale), 0.04, 2.95)) == 0


@pytest.mark.parametrize(
    ("start", "end", "limit_ms"), [(57, 58, 7), (57.3, 57.75, 12), (57, 57.65, 22), (57.35, 56.35, 22)]
)
def test_a_real_step_is_followed_at_once(start, end, limit_ms):
    rows = rows_between(traced(sing(np.concatenate([held(start, 0.4), held(end, 0.2)]))), 0.4 + limit_ms / 1000, 0.58)
    np.testing.assert_allclose(rows["target_hz"], hertz(round(end)), rtol=1e-4)


@pytest.mark.parametrize(("start", "end", "limit_ms"), [(60.4, 61, 36), (60.35, 60.7, 62), (60.4, 60.65, 72)])
def test_a_step_from_near_the_midpoint_is_no_waver(start, end, limit_ms):
    rows = traced(sing(np.interp(times(0.8), [0.4, 0.46], [start, end])))
    np.testing.assert_allclose(rows_between(rows, 0.4 + limit_ms / 1000, 0.78)["target_hz"], hertz(61), rtol=1e-4)


def test_a_note_that_starts_sharp_and_settles_is_not_held_on_the_note_above():
    rows = traced(sing(np.interp(times(0.6), [0, 0.1, 0.15], [57.6, 57.6, 57.3])))
    np.testing.assert_allclose(rows_between(rows, 0.2, 0.55)["target_hz"], 220, rtol=1e-4)


def test_crests_that_just_pass_the_midpoint_trill_once_and_a_step_after_them_is_followed():
    vibrato = 57.15 + 0.6 * np.sin(2 * np.pi * 5.5 * times(2))
    rows = traced(sing(np.concatenate([vibrato, np.interp(times(0.4), [0, 0.06], [57.15, 57.75])])))
    assert changes(rows_between(rows, 0.4, 2)) == 0
    np.testing.assert_allclose(rows_between(rows, 2.16, 2.38)["target_hz"], hertz(58), rtol=1e-4)
