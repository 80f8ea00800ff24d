"""What holds for all the effects together."""

import numpy as np
import pytest

from stomptune.appliance.settings.groups.effects import ROWS
from testkit.vowels import RATE, clicks, engine_with, held, noise, patch_of, sing, through, times

ENDS = {each.name: [each.kind.format(each.kind.from_controller(at)) for at in (0, 127)] for each in ROWS}
WET = {"echo_db": -6, "echo_ms": 120, "reverb_db": -6}
HIGHEST = {name: ends[1] for name, ends in ENDS.items()} | {"echo_note": "off", "duck_db": 0, "gate_db": "off"}
LOUD = {
    "square": lambda: np.sign(np.sin(2 * np.pi * 220 * times(1.5))),
    "noise": lambda: np.sign(noise(1.5, 0)),
    "offset": lambda: np.ones(RATE),
    "nonsense": lambda: np.resize([np.nan, 3e38, -np.inf, -3e38], RATE // 4),
}


@pytest.mark.parametrize("sound", LOUD)
@pytest.mark.parametrize("echo_ms", [20, 2000])
def test_at_every_extreme_the_output_is_finite_and_within_full_scale(sound, echo_ms):
    engine = engine_with(**HIGHEST | {"echo_ms": echo_ms, "voice1": "+3rd", "voice1_db": 6})
    left, right = np.array([np.pad(LOUD[sound](), (0, 2 * RATE))] * 2, np.float32)
    engine.process(left, left, right)
    assert 0.1 < np.abs([left, right]).max() <= 1


def test_the_longest_tails_die_to_nothing_and_the_engine_is_then_as_if_new():
    engine = engine_with(8000, **HIGHEST | {"echo_ms": 300})
    through(engine, np.sign(noise(2, 0, rate=8000)))
    assert engine.meters.is_ringing
    engine.set_patch(patch_of(correction="off"))
    tail = through(engine, np.zeros(120 * 8000))
    assert not tail[-8000:].any() and not engine.meters.is_ringing and not engine._chain.channel.is_working
    assert not np.any((tail != 0) & (np.abs(tail) < np.finfo(np.float32).tiny))


@pytest.mark.parametrize("name", [*ENDS, "tempo_bpm"])
@pytest.mark.parametrize("others", [{}, WET], ids=["alone", "wet"])
def test_no_change_of_setting_clicks(name, others):
    low, high = ENDS.get(name, (60, 173))
    others = others | ({"echo_note": "1/8"} if name == "tempo_bpm" else {})
    sound, engine = sing(held(52.3, 1.5), level_db=-26), engine_with(**others)
    parts = []
    for part, value in zip(np.array_split(sound, 5), (None, high, low, high, None), strict=True):
        engine.set_patch(patch_of(**others | ({} if value is None else {name: value})))
        parts.append(through(engine, part))
    assert clicks(4 * sound, np.concatenate(parts)) == 0  # some settings are meant to be 12 dB louder


def test_any_block_size_gives_the_same_stereo_output():
    sound = np.concatenate([sing(held(57.3, 0.3), level_db=-8), noise(0.1, -20), noise(0.3, -70)])
    settings = HIGHEST | {"echo_ms": 50, "gate_db": -50, "duck_db": 6, "voice1": "+3rd", "voice1_pan": 50}
    takes = []
    for frames in (1, 37, 64, len(sound)):
        engine, (left, right) = engine_with(**settings), np.array([sound, sound], np.float32)
        for start in range(0, len(sound), frames):
            engine.process(left[start : start + frames], left[start : start + frames], right[start : start + frames])
        takes.append(np.array([left, right]))
    for take in takes[1:]:
        np.testing.assert_array_equal(take, takes[0])


def test_with_the_guitar_on_the_right_a_panned_voice_keeps_its_level():
    sound, settings = sing(held(57.3, 0.5)), {"voice1": "+3rd", "voice1_pan": 100}
    left, right = np.zeros((2, len(sound)), np.float32)
    engine_with(guitar_out="right", **settings).process(sound, left, right)
    np.testing.assert_allclose(left, through(engine_with(**settings), sound), atol=1e-6)
