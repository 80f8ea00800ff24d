"""Centre targeting, kept vibrato, humanize and the capture range, judged on the sound that comes out."""

import itertools

import numpy as np
import pytest
import soundfile

from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.preset_lookup import find_preset
from stomptune.support.errors import UserError
from testkit.vowels import (
    RATE,
    between,
    cents_from,
    clicks,
    corrected,
    engine_with,
    error_cents,
    held,
    patch_of,
    rows_between,
    sing,
    through,
    times,
    traced,
)

NATURAL = dict(find_preset("natural", {}).texts)
HARMONICS = [1, 0.6, 0.4, 0.3, 0.2, 0.1]


def with_vibrato(centre, cents=70, rate_hz=6.0, turns=0.0, rate=RATE):
    notes = centre + cents / 100 * np.sin(2 * np.pi * (rate_hz * times(2.1, rate) + turns))
    return sing(notes, gains=HARMONICS, rate=rate)


def centre_and_depth(sound, note, rate_hz=6.0, rate=RATE):
    """From 1 s on: the worst mean of any two cycles, and the depth, both in cents.

    One cycle is too few: each splice repeats or drops a little of the vibrato, and so tilts that cycle's mean.
    """
    cents = cents_from(between(sound, 1, 2, rate), note, rate)
    cycle, sums = round(rate / rate_hz), np.cumsum(cents)
    return np.abs(sums[2 * cycle :] - sums[: -2 * cycle]).max() / (2 * cycle), np.sqrt(2) * cents[: 4 * cycle].std()


def assert_centred_and_kept(sound, note, rate_hz=6.0, cents=70, rate=RATE, **settings):
    off_cents, depth_cents = centre_and_depth(corrected(sound, rate, **NATURAL | settings), note, rate_hz, rate)
    assert off_cents < 5
    assert 0.85 < depth_cents / cents < 1.1


def melody(*points):
    """Straight lines between (seconds, note) points."""
    seconds, notes = zip(*points, strict=True)
    return sing(np.interp(times(seconds[-1]), seconds, notes), gains=HARMONICS)


def shift_cents(sound, **settings):
    """One value a millisecond."""
    engine, shifts = engine_with(**settings), []
    for part in np.array_split(sound, 1000 * len(sound) // RATE):
        through(engine, part)
        shifts.append(100 * engine.meters.shift_semitones)
    return np.array(shifts)


@pytest.mark.parametrize("scale", ["chromatic", "major"])
@pytest.mark.parametrize("note", [45, 60, 76])
@pytest.mark.parametrize("off", [-0.3, 0.3])
def test_natural_centres_a_vibrato_and_keeps_its_depth(scale, note, off):
    for eighth in range(8):
        assert_centred_and_kept(with_vibrato(note + off, turns=eighth / 8), note, scale=scale)


@pytest.mark.parametrize("rate_hz", [4.5, 5.5, 7.5])
@pytest.mark.parametrize("cents", [15, 40, 70, 150])
def test_so_it_does_at_other_rates_and_widths(rate_hz, cents):
    for off, quarter in itertools.product((-0.3, 0.3), range(4)):
        assert_centred_and_kept(with_vibrato(57 + off, cents, rate_hz, quarter / 4), 57, rate_hz, cents)


@pytest.mark.parametrize(
    ("name", "method"), [(name, method) for name in ("detector", "shifter") for method in SETTINGS[name].kind.names]
)
def test_so_it_does_with_every_method(name, method):
    assert_centred_and_kept(with_vibrato(57.3), 57, **{name: method})


@pytest.mark.parametrize("rate", [8000, 16000, 48000, 192000])
def test_so_it_does_at_every_sample_rate(rate):
    assert_centred_and_kept(with_vibrato(56.7, rate=rate), 57, rate=rate)


@pytest.mark.parametrize("targeting", ["instant", "centre"])
@pytest.mark.parametrize("keep", [0, 50, 100, 200])
def test_a_vibrato_is_scaled_about_its_corrected_centre(targeting, keep):
    off_cents, depth_cents = centre_and_depth(corrected(with_vibrato(57.3), targeting=targeting, vibrato_keep=keep), 57)
    assert off_cents < 5
    assert depth_cents == pytest.approx(0.7 * keep, abs=6)


def test_hard_tuning_trills_on_a_wide_vibrato_unless_it_targets_the_centre():
    assert centre_and_depth(corrected(with_vibrato(57.3)), 57)[1] > 50
    assert max(centre_and_depth(corrected(with_vibrato(57.3), targeting="centre"), 57)) < 6


def test_a_real_wide_vibrato_does_not_trill(shared):
    sound, rate = soundfile.read(shared / "audio/singing/vocalset_male1_vibrato.wav", dtype="float32")
    natural, plain = traced(sound, rate, **NATURAL), traced(sound, rate)
    for held_note in ((0.9, 1.8), (2.1, 2.75), (3.4, 4.5), (5.6, 6.35), (6.7, 7.15), (7.9, 9.2)):
        assert len(set(rows_between(natural, *held_note)["target_hz"]) - {0}) == 1
        assert len(set(rows_between(plain, *held_note)["target_hz"]) - {0}) > 1


def test_a_slide_that_lands_flat_is_not_pulled_back_to_the_note_below():
    shifts = shift_cents(melody((0, 57), (0.4, 57), (0.8, 59.7), (1.3, 59.7)), **NATURAL)
    assert shifts.min() > -5
    assert shifts[1200] == pytest.approx(30, abs=2)


@pytest.mark.parametrize("scale", ["chromatic", "major"])
@pytest.mark.parametrize(
    "points",
    [
        pytest.param([(0, 57), (0.5, 57), (0.55, 59), (1, 59), (1.05, 60), (1.5, 60)], id="steps"),
        pytest.param([(0, 55), (0.15, 57), (0.8, 57)], id="scoop"),
        pytest.param([(0, 57), (0.4, 57), (1, 62), (1.5, 62)], id="slide"),
        pytest.param(
            [(0.12 * at + late, note) for at, note in enumerate((60, 62, 64, 65, 67, 65, 64)) for late in (0, 0.1)],
            id="run",
        ),
    ],
)
def test_good_singing_comes_through_natural_unspoilt(points, scale):
    assert np.abs(shift_cents(melody(*points), **NATURAL, scale=scale)).max() < 10


def test_natural_tunes_a_short_straight_note():
    assert error_cents(between(corrected(sing(held(57.4, 0.35)), **NATURAL), 0.2, 0.33), 57) < 3


def test_humanize_is_quick_on_a_new_note_and_gentle_on_a_held_one():
    sound = melody((0, 57.3), (0.8, 57.3), (0.82, 56.7), (1.2, 56.7))
    plain, human = (corrected(sound, retune_ms=10, humanize=humanize) for humanize in (0, 100))
    assert error_cents(between(human, 0.08, 0.15), 57) < 1
    assert error_cents(between(plain, 0.9, 1), 57) < 1
    assert error_cents(between(human, 0.9, 1), 57) == pytest.approx(60 * np.exp(-0.14 / 0.41), abs=4)


@pytest.mark.parametrize(("sung", "heard"), [(57.29, 57), (56.71, 57), (57.375, 57.19), (57.46, 57.46), (56.3, 56.3)])
def test_only_singing_within_the_capture_range_is_corrected(sung, heard):
    out = corrected(sing(held(sung, 0.4)), capture_cents=30, scale="major")
    assert error_cents(between(out, 0.2, 0.38), heard) < 1


def test_a_held_key_is_reached_from_beyond_the_capture_range():
    engine, patch = engine_with(), patch_of(**NATURAL)
    patch.key_count, patch.key_notes[0] = 1, 59
    engine.set_patch(patch)
    assert error_cents(between(through(engine, with_vibrato(57.3, cents=0)), 1, 2), 59) < 1


def test_a_note_left_alone_keeps_its_vibrato_and_its_error():
    shifts = shift_cents(with_vibrato(57.3), **NATURAL | {"vibrato_keep": 0, "note_a": "leave"})
    assert not shifts[1000:2000].any()


@pytest.mark.parametrize("cents", [70, 110, 150])
def test_harmony_holds_still_through_a_wide_vibrato(cents):
    out = corrected(with_vibrato(57.3, cents), targeting="centre", voice1="+4st", lead_db="off")
    assert np.abs(cents_from(between(out, 0.6, 2), 61)).max() < 25


@pytest.mark.parametrize(
    "change",
    [
        NATURAL,
        {"targeting": "centre"},
        {"vibrato_keep": 0},
        {"vibrato_keep": 200},
        {"humanize": 100},
        {"capture_cents": 10},
    ],
)
def test_a_switch_during_a_note_makes_no_click(change):
    engine, sound, parts = engine_with(), with_vibrato(57.3), []
    for index, part in enumerate(np.array_split(sound, 4)):
        engine.set_patch(patch_of(**(change if index % 2 == 0 else {})))
        parts.append(through(engine, part))
    assert clicks(sound, np.concatenate(parts)) == 0


def test_natural_is_the_same_for_any_block_size():
    sound, engine = with_vibrato(57.3), engine_with(**NATURAL)
    parts = [through(engine, part) for part in np.array_split(sound, 997)]
    np.testing.assert_array_equal(np.concatenate(parts), corrected(sound, **NATURAL))


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("targeting", "Center", "centre"),
        ("vibrato_keep", " AUTO ", "auto"),
        ("vibrato_keep", "0 %", 0),
        ("capture_cents", "None", "off"),
        ("capture_cents", "40 cents", 40),
    ],
)
def test_values_are_read_as_people_type_them(name, text, value):
    assert Settings().changed({name: text})[name] == value


@pytest.mark.parametrize(("name", "text"), [("vibrato_keep", "off"), ("vibrato_keep", "201"), ("capture_cents", "0")])
def test_a_refusal_names_the_range_and_the_word(name, text):
    with pytest.raises(UserError, match=r"a number from .*, or (auto|off)"):
        Settings().changed({name: text})
