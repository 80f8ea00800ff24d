"""The listening tools must be able to fail."""

import numpy as np
import pytest

from testkit.vowels import clicks, error_cents, held, noise, purity_db, sing


@pytest.mark.parametrize("cents", [0, 2, -30])
def test_error_is_read_in_cents(cents):
    assert error_cents(sing(held(57 + cents / 100, 0.3)), 57) == pytest.approx(abs(cents), abs=0.1)


def test_purity_is_the_level_of_added_noise():
    assert purity_db(sing(held(57, 1)) + noise(1, -70), 57) == pytest.approx(50, abs=1)


def test_a_cut_is_a_click():
    sound = sing(held(57, 0.5))
    assert clicks(sound, sound) == 0
    assert clicks(sound, np.concatenate([sound[:9000], sound[9030:], np.zeros(30)])) == 1
