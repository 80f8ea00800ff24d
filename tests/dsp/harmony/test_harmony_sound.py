"""What the harmony voices, the grain shifter and the mixer do to the sound."""

import numpy as np
import pytest

from stomptune.appliance.settings.notes import NOTE_NAMES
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
    hertz,
    noise,
    patch_of,
    purity_db,
    rms,
    sing,
    through,
    times,
    vowel_response,
    with_rest,
)

FOUR_VOICES = {"voice1": "+3rd", "voice2": "+5th", "voice3": "-8ve", "voice4": "+8ve"}


def alone(sound, interval, rate=RATE, **settings):
    return corrected(sound, rate, lead_db="off", voice1=interval, **settings)


def line_levels(sound, frequencies_hz):
    window = np.blackman(len(sound))
    turns = np.outer(frequencies_hz, np.arange(len(sound)) / RATE)
    return np.abs(np.exp(-2j * np.pi * turns) @ (sound * window)) / window.sum()


def vowel_error_db(sound, note, sung_note, vowel):
    lines_hz = hertz(note) * np.arange(1, 3200 // hertz(note))
    lines_hz = lines_hz[lines_hz >= hertz(sung_note)]
    return np.std(decibels(line_levels(sound, lines_hz) / np.abs(vowel_response(lines_hz, vowel))))


def metered_notes(engine, sound):
    notes = []
    for block in sound[: len(sound) // 64 * 64].reshape(-1, 64):
        through(engine, block)
        notes.append(list(engine.meters.voice_notes))
    return np.array(notes)


def hiss(seconds, level_db):
    spectrum = np.fft.rfft(noise(seconds, 0))
    frequency_hz = np.fft.rfftfreq(round(seconds * RATE), 1 / RATE)
    sound = np.fft.irfft(spectrum * ((frequency_hz > 4000) & (frequency_hz < 10000)))
    return (sound * 10 ** (level_db / 20) / rms(sound)).astype(np.float32)


@pytest.mark.parametrize("semitones", [-12, -7, -1, 0, 3, 7, 12])
@pytest.mark.parametrize(("note", "vowel"), [(45, "a"), (52, "i"), (59, "e"), (69, "u")])
def test_a_voice_is_exact_clean_and_as_loud_as_the_singer(note, vowel, semitones):
    sound = sing(held(note + 0.3, 0.9), vowel)
    voice = between(alone(sound, f"{semitones:+d}st"), 0.5, 0.88)
    assert error_cents(voice, note + semitones) < 0.1
    assert purity_db(voice, note + semitones) > 55
    assert abs(decibels(rms(voice) / rms(sound))) < 1


@pytest.mark.parametrize("semitones", [-5, 7])
@pytest.mark.parametrize("vowel", "aei")
def test_a_voice_keeps_the_vowel(vowel, semitones):
    voice = between(alone(sing(held(48, 0.7), vowel), f"{semitones:+d}st"), 0.4, 0.68)
    assert vowel_error_db(voice, 48 + semitones, 48, vowel) < 2.5


def test_a_sine_has_an_octave_above_it():
    sound = sing(held(60, 0.6), gains=[1])
    voice = between(alone(sound, "+12st"), 0.3, 0.58)
    assert error_cents(voice, 72) < 1
    assert abs(decibels(rms(voice) / rms(sound))) < 2


@pytest.mark.parametrize("rate", [8000, 16000, 48000, 96000, 192000])
@pytest.mark.parametrize("note", [32, 57, 81])
def test_a_voice_works_at_every_rate(rate, note):
    voice = alone(sing(held(note, 0.6, rate), rate=rate), "+4st", rate, voice1_delay_ms=50)
    assert error_cents(between(voice, 0.3, 0.58, rate), note + 4, rate) < 2


@pytest.mark.parametrize("key", range(12))
@pytest.mark.parametrize(("scale", "steps"), [("major", [0, 2, 4, 5, 7, 9, 11]), ("minor", [0, 2, 3, 5, 7, 8, 10])])
def test_thirds_and_sixths_on_every_degree(key, scale, steps):
    ladder = [52 + (key - 4) % 12 + 12 * octave + step for octave in (-1, 0, 1) for step in steps]
    sound = sing(np.concatenate([held(note + 0.2, 0.2) for note in ladder[7:14]]), gains=[1, 0.7, 0.5, 0.3])
    for interval, rungs in (("+3rd", 2), ("-3rd", -2), ("+6th", 5), ("-6th", -5)):
        voice = alone(sound, interval, key=NOTE_NAMES[key], scale=scale)
        for degree in range(7):
            assert error_cents(between(voice, 0.2 * degree + 0.1, 0.2 * degree + 0.19), ladder[7 + degree + rungs]) < 3


@pytest.mark.parametrize("settings", [{"correction": "off"}, {"retune_ms": 500}, {"midi_mode": "keys_only"}])
def test_intervals_count_from_the_note_whatever_the_correction(settings):
    assert error_cents(between(alone(sing(held(57.35, 0.4)), "+7st", **settings), 0.1, 0.38), 64) < 0.5


@pytest.mark.parametrize("centre", [-0.15, 0, 0.2])
@pytest.mark.parametrize("phase", [0, np.pi])
@pytest.mark.parametrize("rate_hz", [5, 6.5])
def test_a_vibrato_of_60_cents_does_not_change_the_harmony_note(rate_hz, phase, centre):
    sound = sing(57 + centre + 0.6 * np.sin(2 * np.pi * rate_hz * times(1.5) + phase), gains=[1, 0.7, 0.5])
    start_seconds = 0.25 if centre else 0.05  # off centre, the first crest cannot be told from a scoop
    assert np.abs(cents_from(between(alone(sound, "+4st"), start_seconds, 1.45), 61)).max() < 25


@pytest.mark.parametrize("centre", [-0.2, 0.2])
def test_harmony_switched_on_in_mid_note_holds_through_vibrato(centre):
    sound = sing(57 + centre + 0.68 * np.sin(2 * np.pi * 5 * times(2)), gains=[1, 0.7, 0.5])
    engine = engine_with()
    through(engine, between(sound, 0, 0.3))
    engine.set_patch(patch_of(harmony="on", voice1="+4st", lead_db="off"))
    voice = through(engine, between(sound, 0.3, 2))
    assert np.abs(cents_from(between(voice, 0.6, 1.65), 61)).max() < 25


def test_a_loud_note_before_harmony_went_off_does_not_duck_the_lead_when_it_returns():
    settings = {"harmony": "on", "voice1": "+4st", "voice1_db": -24}
    engine, quiet = engine_with(**settings), sing(held(57, 0.5))
    through(engine, sing(held(57, 0.3), level_db=-6).clip(-1, 1))
    engine.set_patch(patch_of())
    through(engine, sing(held(57, 0.2), level_db=-6).clip(-1, 1))
    through(engine, quiet)
    engine.set_patch(patch_of(**settings))
    assert rms(between(through(engine, quiet), 0.01, 0.11)) == pytest.approx(rms(quiet), rel=0.03)


@pytest.mark.parametrize("step", [-12, -2, -0.7, 1, 5, 12])
@pytest.mark.parametrize("note", [48, 64])
def test_a_voice_follows_a_new_note_within_100_ms(note, step):
    sound = with_rest(sing(np.concatenate([held(note, 0.3), held(note + step, 0.3)]), gains=[1, 0.7, 0.5]))
    voice = alone(sound, "+7st")
    assert np.abs(cents_from(between(voice, 0.4, 0.55), round(note + step) + 7)).max() < 10
    assert clicks(sound, voice) == 0


def test_keys_play_the_voices_and_a_held_key_keeps_its_voice():
    engine, sound = engine_with(), sing(held(57, 1.5))
    chords = [(60, 64, 67), (65, 60, 67), (60,), (), (36, 83)]
    heard = []
    for chord, part in zip(chords, np.split(sound, 5), strict=True):
        engine.set_patch(patch_of(holding(*chord), midi_mode="harmony", lead_db="off"))
        heard.append((through(engine, part), list(engine.meters.voice_notes)))
    assert [sorted(filter(None, notes)) for _, notes in heard] == [[60, 64, 67], [60, 65, 67], [60], [], [48, 59]]
    assert len({notes.index(60) for _, notes in heard[:3]}) == 1
    levels = decibels(line_levels(heard[0][0][4000:], hertz([60, 64, 67, 57, 62])))
    assert levels[:3].min() > levels[3:].max() + 40
    assert not heard[3][0][1000:].any()
    assert clicks(sound, np.concatenate([out for out, _ in heard])) == 0


def test_voices_take_the_nearest_tones_of_a_held_chord():
    engine = engine_with()
    engine.set_patch(patch_of(holding(41, 45, 48), midi_mode="harmony", voice1="+chord1", lead_db="off"))
    voice = through(engine, sing(np.concatenate([held(57, 0.3), held(62, 0.3)])))
    assert error_cents(between(voice, 0.1, 0.29), 60) < 1
    assert error_cents(between(voice, 0.4, 0.59), 65) < 1


@pytest.mark.parametrize("note", [45, 57, 72])
@pytest.mark.parametrize("consonant", ["s", "z", "breath"])
def test_sibilants_and_breaths_get_no_harmony(note, consonant):
    vowel = sing(held(note, 0.6))
    middle = {"s": hiss(0.2, -22), "z": hiss(0.2, -20) + 0.2 * vowel[13230:22050], "breath": noise(0.2, -30)}[consonant]
    voices = corrected(np.concatenate([vowel[:13230], middle, vowel]), lead_db="off", **FOUR_VOICES)
    # A low voice is up to two cycles late with the end of the vowel.
    assert decibels(rms(between(voices, 0.325, 0.5)) / rms(middle)) < -30
    assert rms(between(voices, 0.6, 1.0)) > rms(vowel)


@pytest.mark.parametrize("settings", [{"harmony": "off", "lead_db": -9, **FOUR_VOICES}, {"midi_mode": "harmony"}])
def test_with_no_voice_singing_the_lead_is_untouched(settings):
    sound = sing(held(57.3, 0.4))
    assert np.array_equal(corrected(sound, **settings), corrected(sound))


def test_the_mix_is_the_undelayed_lead_plus_the_voices():
    sound = sing(57.3 + times(0.6), level_db=-32)
    voices = corrected(sound, lead_db="off", **FOUR_VOICES)
    assert np.abs(corrected(sound, **FOUR_VOICES) - voices - corrected(sound)).max() < 1e-6


def test_the_mix_never_clips_and_recovers():
    sound = with_rest(sing(held(57, 1)))
    sound /= np.abs(sound).max()
    engine = engine_with(**FOUR_VOICES, lead_db=6, voice1_db=6, voice2_db=6)
    loud = through(engine, sound)
    assert 0.5 < np.abs(loud).max() < 1
    assert clicks(sound, loud) == 0
    engine.set_patch(patch_of(harmony="off", correction="off"))
    hiss_in = noise(1, -20)
    assert np.array_equal(through(engine, hiss_in)[-1000:], hiss_in[-1039:-39])


def test_level_pan_detune_and_lateness():
    sound = sing(held(57, 0.5))
    plain = alone(sound, "+7st")
    assert decibels(rms(alone(sound, "+7st", voice1_db=-12)) / rms(plain)) == pytest.approx(-12, abs=0.01)
    assert error_cents(between(alone(sound, "+7st", voice1_detune_cents=8), 0.2, 0.48), 64.08) < 0.1
    assert np.array_equal(alone(sound, "+7st", voice1_delay_ms=20)[882:], plain[:-882])
    for pan, gains in ((0, (1, 1)), (-100, (np.sqrt(2), 0)), (100, (0, np.sqrt(2)))):
        left, right = np.empty_like(sound), np.empty_like(sound)
        engine_with(lead_db="off", voice1="+7st", voice1_pan=pan).process(sound, left, right)
        assert np.allclose([left, right], np.outer(gains, plain), atol=1e-6)
        assert np.array_equal(alone(sound, "+7st", voice1_pan=pan), plain)


def test_an_offset_in_the_input_does_not_become_a_tone():
    voice = alone(sing(held(57, 1.5), level_db=-40) + np.float32(0.1), "-12st")
    assert decibels(rms(between(voice, 1.2, 1.45))) == pytest.approx(-40, abs=1)


@pytest.mark.parametrize(
    "change",
    [
        {"harmony": "off"},
        {"voice1": "-12st"},
        {"voice2": "+12st"},
        {"voice1_db": "off"},
        {"lead_db": "off"},
        {"voice1_delay_ms": 50},
        {"key": "F#"},
        {"shifter": "psola"},
        {"detector": "gibson"},
    ],
    ids=str,
)
@pytest.mark.parametrize("note", [45.3, 64.3])
def test_no_switch_clicks(note, change):
    sound, base = with_rest(sing(held(note, 0.8), level_db=-16)), {"voice1": "+3rd", "scale": "major"}
    engine, out = engine_with(), []
    for settings, part in zip((base, base | change, base), np.split(sound, 3), strict=True):
        engine.set_patch(patch_of(**settings))
        out.append(through(engine, part))
    assert clicks(sound, np.concatenate(out)) == 0


@pytest.mark.parametrize("size", [1, 37, 48, 4096])
def test_any_block_size_gives_the_same_harmony(size):
    sound = np.concatenate([sing(55 + 8 * times(0.25), level_db=-10), noise(0.05, -30)])
    settings = FOUR_VOICES | {"shifter": "psola", "detector": "gibson", "voice2_delay_ms": 10}
    engine = engine_with(**settings)
    parts = [through(engine, sound[start : start + size]) for start in range(0, len(sound), size)]
    assert np.array_equal(np.concatenate(parts), corrected(sound, **settings))


@pytest.mark.parametrize("note", [43, 57, 76])
def test_psola_corrects_the_lead_and_keeps_its_level(note):
    sound = sing(held(note - 0.35, 0.7))
    out = corrected(sound, shifter="psola")
    assert error_cents(between(out, 0.3, 0.68), note) < 0.1
    assert purity_db(between(out, 0.3, 0.68), note) > 55
    levels = [rms(between(out, start, start + 0.04)) / rms(sound) for start in np.arange(0.01, 0.6, 0.02)]
    assert np.abs(decibels(np.array(levels))).max() < 1.5


def test_a_far_key_keeps_the_vowel_and_letting_go_is_smooth():
    sound, engine = sing(held(48, 1.5)), engine_with()
    out = [through(engine, between(sound, 0, 0.3))]
    engine.set_patch(patch_of(holding(55), midi_octave="played"))
    out.append(through(engine, between(sound, 0.3, 1.1)))
    engine.set_patch(patch_of())
    out.append(through(engine, between(sound, 1.1, 1.5)))
    assert error_cents(between(out[1], 0.5, 0.8), 55) < 0.5
    assert vowel_error_db(between(out[1], 0.5, 0.8), 55, 48, "a") < 2.5
    assert purity_db(between(out[2], 0.1, 0.38), 48) > 80
    assert clicks(sound, np.concatenate(out)) == 0


def test_bypass_is_exact_with_psola():
    sound = sing(held(57.3, 0.3))
    assert np.array_equal(corrected(sound, shifter="psola", amount=0)[39:], sound[:-39])


def slipping_note():
    """A3 whose cycles differ in pairs for 20 ms, as in creak."""
    sound = sing(held(57, 0.6), gains=[1, 0.6])
    return sound + 0.7 * sing(held(45, 0.6), gains=[1]) * (np.abs(times(0.6) - 0.3) < 0.01)


def test_gibsons_counters_ride_out_a_slip_that_fools_the_plain_detector():
    def lowest_note(detector):
        engine, notes = engine_with(detector=detector), []
        for block in slipping_note()[: 64 * 400].reshape(-1, 64):
            through(engine, block)
            notes.append(engine.meters.sung_note)
        return min(filter(None, notes))

    assert lowest_note("autocorr") < 46
    assert lowest_note("gibson") > 55


def test_the_voices_ride_out_that_slip_too():
    assert set(metered_notes(engine_with(voice1="+7st"), slipping_note())[:, 0]) <= {0, 64}


@pytest.mark.parametrize("gains", [None, [0.1, 1, 0.3], [0, 1, 0.7, 0.5]])
def test_gibson_finds_a_true_octave_leap_within_50_ms(gains):
    engine = engine_with(detector="gibson")
    sound = sing(np.concatenate([held(45, 0.3), held(57, 0.3), held(45, 0.3)]), gains=gains)
    for note, part in zip((45, 57, 45), np.split(sound, 3), strict=True):
        through(engine, part[:2205])
        assert engine.meters.sung_note == pytest.approx(note, abs=0.1)
        through(engine, part[2205:])
