"""Every released preset, detector and shifter still sounds as it did."""

import itertools

import numpy as np
import pytest

from tests.released.records import read_record
from tests.released.takes import TAKES, Studio

SOUND = read_record("sound")
# Wide enough for another processor or a better detector, and too narrow for another setting.
TOLERANCES = {
    "pitch_cents": [1.5, 4, 1.5, 6, 2],  # by passage: where the pitch moves, a detector's timing counts
    "swing_cents": [1.5, 4, 1.5, 6, 1.2],
    "level_db": 0.5,
    "bands_db": 1.0,
    "top_db": 12,
    "breath_db": 1.0,
    "delay_ms": 0.5,
    "partials_cents": 1.5,
    "partials_db": 0.5,
    "pan_db": 0.4,
    "sung_cents": [3, 3, 3, 8, 3],
    "sung_swing_cents": 3,
    "pitched_percent": 10,
}
# Added vibrato adds to the singer's by a phase that depends on when the note was first heard.
WIDER_TOLERANCES = {"preset vibrato": {"swing_cents": [1.5, 4, 3, 6, 4]}}


def differences(now, take):
    tolerances = TOLERANCES | WIDER_TOLERANCES.get(take, {})
    return [
        f"{feature} is {now[feature]}, and was {numbers}"
        for feature, numbers in SOUND[take].items()
        if not np.allclose(now[feature], numbers, rtol=0, atol=np.array(tolerances[feature]))
    ]


@pytest.fixture(scope="module")
def studio(tmp_path_factory):
    return Studio(tmp_path_factory.mktemp("studio"))


@pytest.mark.parametrize("take", SOUND)
def test_the_sound_is_as_released(studio, take):
    assert differences(studio.measure(TAKES[take]), take) == []


@pytest.mark.parametrize("kind", ["preset", "shifter"])
def test_the_tolerances_let_no_take_pass_for_another(kind):
    pairs = list(itertools.combinations([take for take in SOUND if take.startswith(kind)], 2))
    alike = [
        (one, other)
        for one, other in pairs
        if TAKES[one].chord == TAKES[other].chord and not differences(SOUND[one], other)
    ]
    assert pairs
    assert alike == []


def test_track_keeps_its_header(studio):
    assert studio.track()[0] == "seconds,hertz"
