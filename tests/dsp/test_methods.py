"""What every detector and shifter owes the singer, alone and together."""

import functools
import itertools

import numpy as np
import pytest

from stomptune.dsp import methods
from testkit.keys import holding
from testkit.vowels import (
    RATE,
    between,
    clicks,
    corrected,
    engine_with,
    error_cents,
    held,
    noise,
    patch_of,
    rms,
    sing,
    through,
)

DETECTORS, SHIFTERS = methods.DETECTORS.names, methods.SHIFTERS.names
SPECTRAL_DETECTORS = {"hps", "cepstrum", "cbhps"}
each_pair = pytest.mark.parametrize(("detector", "shifter"), list(itertools.product(DETECTORS, SHIFTERS)))


@functools.cache
def vowel(note, name, seconds, rate=RATE):
    return sing(held(note, seconds, rate), name, rate=rate)


@each_pair
@pytest.mark.parametrize("rate", [16000, 44100, 48000])
def test_a_held_vowel_is_corrected_to_within_2_cents(detector, shifter, rate):
    errors = {}
    for note, name in ((45.3, "a"), (51.7, "e"), (57.35, "a"), (63.6, "u"), (69.3, "i"), (75.75, "a")):
        out = corrected(vowel(note, name, 0.7, rate), rate, detector=detector, shifter=shifter)
        errors[note] = error_cents(between(out, 0.25, 0.65, rate), round(note), rate)
    assert max(errors.values()) < 2, errors


@each_pair
def test_any_block_size_gives_the_same_output(detector, shifter):
    sound = np.concatenate([vowel(57.35, "a", 0.25), noise(0.1, -35), vowel(63.6, "u", 0.25)])
    whole = corrected(sound, detector=detector, shifter=shifter)
    for sizes in ([64], [1, 7, 31, 33, 500, 2049]):
        engine = engine_with(detector=detector, shifter=shifter)
        edges = np.cumsum(np.resize(sizes, len(sound)))
        blocks = np.split(sound, edges[edges < len(sound)])
        np.testing.assert_array_equal(np.concatenate([through(engine, block) for block in blocks]), whole)


@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize("shifter", ["vocoder", "bernsee"])
@pytest.mark.parametrize("rate", [8000, 192000])
def test_the_furthest_keys_and_broken_samples_at_the_extreme_rates(detector, shifter, rate):
    engine, sound = engine_with(rate), vowel(56.6, "a", 0.4, rate)
    broken = np.resize([np.nan, np.inf, 1e30, -1e30, 0], rate // 50)
    for key in (81, 33):
        engine.set_patch(patch_of(holding(key), midi_octave="played", detector=detector, shifter=shifter))
        assert np.isfinite(through(engine, np.concatenate([broken, np.zeros(rate // 5)]))).all()
        out = through(engine, sound)
        assert np.abs(out).max() < 3 * np.abs(sound).max()
        stride = max(1, rate // 48000)  # the measure is slow at high rates
        assert error_cents(between(out, 0.25, 0.39, rate)[::stride], key, rate // stride) < 2


def assert_switches_cleanly(choices, note):
    """One note, with each choice in turn."""
    turn_samples = 13001  # no whole number of hops or frames
    sound = vowel(note, "a", (len(choices) * turn_samples + 2000) / RATE)
    engine, turns = engine_with(), []
    for index, choice in enumerate(choices):
        engine.set_patch(patch_of(**choice))
        turns.append(through(engine, sound[index * turn_samples :][:turn_samples]))
    out = np.concatenate(turns)
    assert clicks(sound[: len(out)], out) == 0
    for choice, turn in zip(choices[1:], turns[1:], strict=True):
        assert min(map(rms, np.array_split(turn, 15))) > 0.5 * rms(sound), f"a hole on changing to {choice}"
        assert error_cents(turn[-5000:], round(note)) < 2, choice


def every_change(methods):
    """An order in which each method follows each other one."""
    return [method for method, _ in itertools.groupby(itertools.chain(*itertools.permutations(methods, 2)))]


@pytest.mark.parametrize("note", [48.3, 63.6])
@pytest.mark.parametrize("shifter", SHIFTERS)
def test_changing_the_detector_during_a_note_does_not_click(shifter, note):
    assert_switches_cleanly([{"detector": each, "shifter": shifter} for each in every_change(DETECTORS)], note)


@pytest.mark.parametrize("note", [48.3, 63.6])
@pytest.mark.parametrize("detector", DETECTORS)
def test_changing_the_shifter_during_a_note_does_not_click(detector, note):
    assert_switches_cleanly([{"detector": detector, "shifter": each} for each in every_change(SHIFTERS)], note)


def running_parts(parts_of, **settings):
    """The parts of the engine's state that change during a note, once it is under way."""
    engine, sound = engine_with(**settings), vowel(57.35, "a", 0.7)
    parts = parts_of(engine._chains)
    through(engine, sound[: RATE // 3])
    before = {name: part.tobytes() for name, part in parts.items()}
    through(engine, sound[RATE // 3 : RATE // 2])
    return {name for name, part in parts.items() if part.tobytes() != before[name]}


def detector_states(chain):
    return {name: chain["detectors"][name] for name in ("autocorr", "wavelet", "spectral")}


def shifter_states(chain):
    lead = chain["lead"]
    return dict(zip(SHIFTERS, (lead["cycle"], lead["psola"], *lead["framed"].T), strict=True))


@pytest.mark.parametrize("detector", DETECTORS)
def test_only_the_chosen_detector_runs(detector):
    own = "spectral" if detector in SPECTRAL_DETECTORS else "wavelet" if detector == "wavelet" else "autocorr"
    assert running_parts(detector_states, detector=detector) == {own}


@pytest.mark.parametrize("shifter", SHIFTERS)
def test_only_the_chosen_shifter_runs(shifter):
    assert running_parts(shifter_states, shifter=shifter) == {shifter}


@pytest.mark.parametrize("table", [methods.DETECTORS, methods.SHIFTERS], ids=lambda table: table.kind)
def test_an_unknown_number_is_refused_and_the_last_patch_stays(table):
    engine, sound = engine_with(), vowel(57.35, "a", 0.25)
    for number in (-1, len(table.names)):
        patch = patch_of(amount=0)
        setattr(patch, table.kind, number)
        with pytest.raises(ValueError, match=f"no {table.kind} number {number}"):
            engine.set_patch(patch)
    np.testing.assert_array_equal(through(engine, sound), corrected(sound))
