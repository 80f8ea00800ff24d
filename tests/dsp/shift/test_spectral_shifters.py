"""What `shifter=vocoder` and `shifter=bernsee` do to the sound, and going from any shifter to any other."""

import itertools

import numpy as np
import pytest
import soundfile

from stomptune.dsp.methods import SHIFTERS
from testkit.keys import holding
from testkit.vowels import (
    RATE,
    between,
    cents_from,
    clicks,
    corrected,
    decibels,
    engine_with,
    error_cents,
    held,
    noise,
    patch_of,
    purity_db,
    rms,
    sing,
    through,
    times,
    with_rest,
)

both = pytest.mark.parametrize("shifter", ["vocoder", "bernsee"])


def levels(sound, width):
    return np.sqrt(np.convolve(np.square(sound, dtype=float), np.ones(width) / width, "valid"))


def treble_peak(sound):
    return np.abs(np.diff(sound.astype(float), 4)).max()


def delay_of(engine):
    return round(engine.meters.delay_seconds * engine.rate_hz)


@both
@pytest.mark.parametrize(("note", "vowel"), list(zip([40, 43, 48, 57, 64, 76, 84], "aieuaia", strict=True)))
@pytest.mark.parametrize("off", [-0.4, 0.3])
def test_a_held_vowel_is_tuned_and_keeps_its_level(shifter, note, vowel, off):
    sound = sing(held(note + off, 0.7), vowel)
    out = between(corrected(sound, shifter=shifter), 0.3, 0.68)
    assert error_cents(out, note) < 1
    assert purity_db(out, note) > 25
    assert abs(decibels(rms(out) / rms(sound))) < 0.5


@both
@pytest.mark.parametrize("rate", [8000, 16000, 22050, 37000, 48000, 96000, 192000])
def test_every_rate(shifter, rate):
    sound = sing(held(56.7, 0.5, rate), rate=rate)
    out = between(corrected(sound, rate, shifter=shifter), 0.2, 0.48, rate)
    assert error_cents(out, 57, rate) < 1
    assert purity_db(out, 57, rate) > 35


@both
@pytest.mark.parametrize("block", [1, 37, 64, 1000])
def test_the_block_size_changes_nothing(shifter, block):
    sound, engine = sing(57.3 + 4 * times(0.25)), engine_with(shifter=shifter)
    out = np.concatenate([through(engine, sound[start : start + block]) for start in range(0, len(sound), block)])
    assert np.array_equal(out, corrected(sound, shifter=shifter))


@both
def test_unpitched_sound_comes_out_whole_at_the_reported_delay(shifter):
    hiss = noise(0.4, -30)
    sound, engine = np.concatenate([hiss, sing(held(57.3, 0.3)), hiss]), engine_with(shifter=shifter)
    out, delays = [], set()
    for start in range(0, len(sound), 256):
        out.append(through(engine, sound[start : start + 256]))
        delays.add(delay_of(engine))
    (delay,) = delays
    out = np.concatenate(out)
    assert delay < 0.036 * RATE
    assert np.abs(out[: delay - 300]).max() < 1e-3
    assert rms(out[delay : delay + 10000] - hiss[:10000]) < 0.05 * rms(hiss)
    assert np.corrcoef(out[-8000:], sound[-8000 - delay : -delay])[0, 1] > 0.6  # the vocoder is between samples


@both
def test_each_frame_gets_the_shift_of_its_own_sound(shifter):
    sound = sing(57 + 0.4 * np.sin(2 * np.pi * 6 * times(1)))
    assert rms(cents_from(between(corrected(sound, shifter=shifter), 0.3, 0.95), 57)) < 3


@both
@pytest.mark.parametrize("key", [36, 48, 55, 67, 72, 84])
def test_far_keys(shifter, key):
    sound, engine = sing(held(60, 1)), engine_with(shifter=shifter)
    before = through(engine, between(sound, 0, 0.2))
    engine.set_patch(patch_of(holding(key), midi_octave="played", shifter=shifter))
    out = through(engine, between(sound, 0.2, 1))
    assert error_cents(between(out, 0.3, 0.78), key) < 1
    assert abs(decibels(rms(between(out, 0.3, 0.78)) / rms(sound))) < 1
    assert np.abs(out).max() < 2 * np.abs(before).max()


@both
def test_note_changes_do_not_click(shifter):
    notes = np.concatenate([held(note, 0.2) for note in (57.3, 59.6, 52.4, 64.3, 63.6)])
    sound = sing(np.convolve(np.pad(notes, 440, "edge"), np.ones(881) / 881, "valid"), gains=[1, 0.7, 0.5, 0.3])
    sound = with_rest(sound)
    assert clicks(sound, corrected(sound, shifter=shifter)) == 0


@pytest.mark.parametrize(("old", "new"), list(itertools.permutations(SHIFTERS.names, 2)))
@pytest.mark.parametrize(("note", "vowel"), [(45.3, "a"), (56.6, "i"), (72.3, "u")])
def test_switching_in_mid_note_neither_clicks_nor_dips(old, new, note, vowel):
    voice = sing(held(note, 0.7), vowel)
    sound = with_rest(voice)
    for seconds in (0.3, 0.337, 0.371):
        engine = engine_with(shifter=old)
        first = through(engine, between(sound, 0, seconds))
        engine.set_patch(patch_of(shifter=new))
        out = np.concatenate([first, through(engine, sound[len(first) :])])
        cycle = round(RATE / 440 * 2 ** ((69 - round(note)) / 12))
        assert np.abs(decibels(levels(between(out, 0.25, 0.6), cycle) / rms(voice))).max() < 1.5
        assert clicks(sound, out) == 0
        assert (delay_of(engine) > 0.03 * RATE) == (new in ("vocoder", "bernsee"))


def test_a_knob_spun_through_the_shifters_does_not_click():
    sound, engine, random = with_rest(sing(held(57.3, 3))), engine_with(), np.random.default_rng(0)
    pieces = np.split(sound, np.sort(random.integers(0, len(sound), 120)))
    out = []
    for piece in pieces:
        out.append(through(engine, piece))
        engine.set_patch(patch_of(shifter=random.choice(SHIFTERS.names)))
    out = np.concatenate(out)
    assert clicks(sound, out) == 0
    assert np.abs(decibels(levels(between(out, 0.1, 2.9), 401) / rms(between(sound, 0, 3)))).max() < 2


@both
def test_bypass_ends_as_the_exact_input(shifter):
    sound, engine = sing(held(57.3, 0.8)), engine_with(shifter=shifter)
    assert np.array_equal(corrected(sound, shifter=shifter, amount=0)[39:], sound[:-39])
    first = through(engine, between(sound, 0, 0.3))
    engine.set_patch(patch_of(shifter=shifter, amount=0))
    out = np.concatenate([first, through(engine, between(sound, 0.3, 0.7))])
    delay = delay_of(engine)
    assert delay < 0.006 * RATE
    assert np.array_equal(out[-4000:], sound[len(out) - 4000 - delay : len(out) - delay])


@both
def test_real_singing_keeps_its_level_and_does_not_click(shifter, shared):
    paths = sorted((shared / "audio" / "singing").glob("*.[wf][al][va]*"))
    assert paths
    for path in paths:
        sound, rate = soundfile.read(path, dtype="float32", always_2d=True)
        sound, engine = sound[: 10 * rate, 0], engine_with(rate, shifter=shifter)
        out = through(engine, sound)[delay_of(engine) :]
        sound = sound[: len(out)]
        assert abs(decibels(rms(out) / rms(sound))) < 0.3, path.name
        assert clicks(sound, out, rate) == 0, path.name


@pytest.mark.parametrize("clip", ["singing-female", "vocalset_male1_vibrato"])
def test_switching_and_bypass_on_real_singing(clip, shared):
    whole, rate = soundfile.read(shared / "audio" / "singing" / f"{clip}.wav", dtype="float32")
    choices = [{"shifter": shifter} for shifter in SHIFTERS.names] + [{"amount": 0}]
    for (old, new), seconds in itertools.product(itertools.permutations(choices, 2), np.arange(0.5, 4.6, 0.57)):
        sound, engine, turn = between(whole, seconds, seconds + 0.7, rate), engine_with(rate, **old), round(0.4 * rate)
        first = through(engine, sound[:turn])
        engine.set_patch(patch_of(**new))
        out = np.concatenate([first, through(engine, sound[turn:])])
        played, sung = out[turn - 200 : turn + 3000], sound[turn - 2200 : turn + 3000]  # sung up to 50 ms earlier
        assert decibels(levels(played, 400).min() / levels(sung, 400).min()) > -2
        assert treble_peak(played) < 1.5 * treble_peak(sung)


@both
@pytest.mark.parametrize("rate", [8000, 44100, 192000])
@pytest.mark.parametrize("is_pitched", [True, False])
def test_what_a_shifter_last_played_is_not_heard_when_it_returns(shifter, rate, is_pitched):
    sound = sing(held(57.3, 0.4, rate), rate=rate) if is_pitched else noise(0.4, -30, rate=rate)
    outs = []
    for left_over in (0, 1):
        engine = engine_with(rate)
        through(engine, between(sound, 0, 0.2, rate))
        for buffer in ("frames", "stream", "recent", "hop"):
            engine._chains["lead"]["framed"][buffer] = left_over
        engine.set_patch(patch_of(shifter=shifter))
        outs.append(through(engine, between(sound, 0.2, 0.4, rate)))
        assert delay_of(engine) > 0.03 * rate
    assert np.abs(outs[1] - outs[0]).max() < 1e-3


@both
@pytest.mark.parametrize("semitones", [12, 19])
def test_a_far_upward_key_adds_no_treble_beyond_what_it_moves_up(shifter, semitones):
    """These shifters move the whole spectrum, so the yardstick is the same harmonics sung that much higher."""
    gains, turn = [1, 0.7, 0.5, 0.3], round(0.2 * RATE)
    sound, engine = with_rest(sing(held(57, 0.6), gains=gains)), engine_with(shifter=shifter)
    first = through(engine, sound[:turn])
    engine.set_patch(patch_of(holding(57 + semitones), midi_octave="played", shifter=shifter))
    out = np.concatenate([first, through(engine, sound[turn:])])
    assert error_cents(between(out, 0.35, 0.58), 57 + semitones) < 1
    assert clicks(with_rest(sing(held(57 + semitones, 0.6), gains=gains)), out) == 0
