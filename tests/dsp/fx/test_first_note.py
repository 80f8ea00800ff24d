"""The reference tone."""

import numpy as np
import pytest

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.patching import build_patch
from stomptune.appliance.settings.values import Settings
from testkit.vowels import RATE, between, clicks, error_cents, through

SECOND = np.zeros(RATE, np.float32)


def played(sound, *holds, block=RATE, **texts):
    """A second for each key, or for None with the switch up."""
    engine, parts = load_engine(RATE), []
    for key in holds:
        engine.set_patch(build_patch(Settings().changed({"key": key or "C", **texts}), None, key is not None))
        parts += [through(engine, sound[start : start + block]) for start in range(0, RATE, block)]
    return np.concatenate(parts)


def test_it_plays_the_root_softly_while_held_and_never_clicks():
    out = played(SECOND, None, "E", "A", None)
    assert error_cents(between(out, 1.1, 2), 64) < 0.1 and error_cents(between(out, 2.1, 3), 57) < 0.1
    assert 20 * np.log10(np.abs(out).max()) == pytest.approx(-29, abs=2)
    assert not between(out, 0, 1).any() and not between(out, 3.03, 4).any()
    assert clicks(np.zeros_like(out), out) == 0


def test_any_block_size_gives_the_same_sound():
    np.testing.assert_array_equal(played(SECOND, "E", "A", None), played(SECOND, "E", "A", None, block=441))


def test_over_a_full_scale_voice_it_stays_within_full_scale():
    loud = np.sin(np.arange(RATE) * 0.05).astype(np.float32)
    assert 0.8 < np.abs(played(loud, "E", correction="off", first_note_db="-10")).max() <= 1
