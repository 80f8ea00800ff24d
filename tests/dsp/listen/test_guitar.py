"""Chords and keys from a guitar."""

import numpy as np
import pytest
import soundfile

from stomptune.appliance.settings.notes import NOTE_NAMES
from testkit.following import hear
from testkit.guitar import barre, open_shape, overdriven, strummed
from testkit.vowels import RATE, clicks, held, noise, sing

IN_G = "G:maj E:min C:maj D:maj"


def chords_of(sound, count, **how):
    heard = hear(guitar=sound, follow="guitar", **how)
    return " ".join(heard.at(2 * index + 1.4).chord_in_harte for index in range(count)), heard


@pytest.mark.parametrize(
    ("chords", "how"),
    [
        (IN_G, {}),
        (IN_G, {"cents": -30}),
        (IN_G, {"cents": 30}),
        (IN_G, {"stroke_seconds": 0.15}),
        ("Bb:maj G:min Eb:maj F:maj", {"shape": lambda chord: open_shape(chord, capo=3)}),
    ],
    ids=["open", "flat", "sharp", "fast", "capo"],
)
def test_chords_and_their_key_are_found(chords, how):
    found, heard = chords_of(strummed(f"{chords} {chords.split()[0]}", **how), 4)
    assert found == chords
    assert heard.at(10).key in [
        chord.partition(":")[0] for chord in chords.split()[:2]
    ]  # the key, or its relative minor


@pytest.mark.parametrize("kind", ["7", "maj7", "min7"])
def test_a_seventh_is_named_most_of_the_time(kind):
    chords = [f"{root}:{kind}" for root in NOTE_NAMES]
    heard = hear(guitar=strummed(" ".join(chords), shape=barre), follow="guitar")
    found = [[heard.at(2 * index + at) for at in np.arange(0.2, 2, 0.1)] for index in range(12)]
    right = [
        [(each.chord_root, each.chord and each.chord.harte) == (root, kind) for each in row]
        for root, row in enumerate(found)
    ]
    assert np.mean(right) > 0.7


@pytest.mark.parametrize("rate", [8000, 22050, 48000, 192000])
def test_any_rate_will_do(rate):
    assert chords_of(strummed(IN_G, rate=rate), 4, rate=rate)[0] == IN_G


@pytest.mark.parametrize("drive", [np.asarray, overdriven])
def test_a_power_chord_is_given_no_third(drive):
    assert chords_of(drive(strummed("A:5 F:5 C:5 G:5", shape=barre)), 4)[0] == "A:5 F:5 C:5 G:5"


def hum(hertz, step=1):
    seconds = np.arange(4 * RATE) / RATE
    return sum(0.05 / n * np.sin(2 * np.pi * n * (hertz * seconds + n / 7)) for n in range(1, 30, step))


@pytest.mark.parametrize(
    "sound",
    [lambda: hum(50.05), lambda: hum(59.95), lambda: hum(100), lambda: hum(60, 2), lambda: noise(4, -20)],
    ids=["50 Hz", "60 Hz", "100 Hz", "odd harmonics", "noise"],
)
def test_hum_and_noise_give_no_chord(sound):
    assert hear(guitar=sound(), follow="guitar").chords == []


def test_drums_give_no_chord_and_leave_the_last_one_alone(shared):
    drums = soundfile.read(shared / "audio/bands/drums_mika.flac", always_2d=True)[0].mean(axis=1)
    assert hear(guitar=drums, follow="guitar").chords == []
    assert hear(guitar=np.concatenate([strummed("A:min"), drums]), follow="guitar").chords == ["A:min"]


def test_a_real_guitarists_key_is_right_from_ten_seconds_on(shared):
    sound, rate = soundfile.read(shared / "audio/guitar/00_BN1-129-Eb_comp_mic.wav")
    heard = hear(guitar=sound, rate=rate, follow="guitar")
    assert {(each.key, each.scale) for each in heard.followed[heard.step_at(10) :]} == {("Eb", "major")}


def test_a_change_of_chord_reaches_the_voice_within_150_ms_and_never_clicks():
    voice = sing(held(64, 8.3))
    heard = hear(voice, strummed("C:maj A:min E:maj A:min"), follow="guitar", voice1="+chord1")
    for start, before, note in ((2, 67, 69), (4, 69, 68), (6, 68, 69)):
        assert heard.voice_notes[heard.step_at(start)] == before
        assert set(heard.voice_notes[heard.step_at(start + 0.15) : heard.step_at(start + 1.9)]) == {note}
    assert clicks(voice, heard.out[: len(voice)]) == 0


def test_any_block_size_gives_the_same_sound():
    voice, guitar = sing(held(64.3, 3)), strummed("C:maj E:maj", 1.5)
    outs = [hear(voice, guitar, step_frames=size, follow="guitar", voice1="+3rd").out for size in (37, 4096)]
    np.testing.assert_array_equal(*outs)


def test_nan_and_infinity_do_no_lasting_harm():
    sound = strummed("G:maj C:maj")
    sound[RATE : RATE + 300] = np.resize([np.nan, np.inf, -3e38], 300)
    assert chords_of(sound, 2)[0] == "G:maj C:maj"
