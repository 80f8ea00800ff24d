"""The key from a keyboard or the voice, and what the lead and the voices make of key and chord."""

import numpy as np
import pytest

from stomptune.offline import singer
from testkit.following import hear, key_events
from testkit.vowels import RATE, between, error_cents, held, sing

AM, DM, E, C, F, G = (
    (45, 57, 60, 64),
    (50, 57, 62, 65),
    (40, 56, 59, 64),
    (48, 60, 64, 67),
    (41, 60, 65, 69),
    (43, 59, 62, 67),
)


def played(*chords, seconds_each=2.0, up=0, start=0.0):
    return key_events(
        *(
            (start + at * seconds_each, start + (at + 1) * seconds_each, [note + up for note in chord])
            for at, chord in enumerate(chords)
        )
    )


def sung_over(chords, note, **texts):
    """A held note, over the last of these chords."""
    voice = np.concatenate([np.zeros(2 * (len(chords) - 1) * RATE), sing(held(note, 1))])
    return hear(voice, events=played(*chords), follow="keyboard", **texts)


def assert_lead_is(heard, note):
    assert error_cents(heard.out[-RATE // 2 : -RATE // 10], note) < 1


@pytest.mark.parametrize(
    ("chords", "up", "key"),
    [((C, F, G, C), 0, "C major"), ((AM, DM, E, AM), 0, "A minor"), ((C, AM, F, G), 1, "Db major")],
)
def test_the_key_is_found_and_spelt(chords, up, key):
    followed = hear(events=played(*chords, up=up), seconds=8, follow="keyboard").at(8)
    assert f"{followed.key_name} {followed.scale}" == key


def test_an_arpeggio_under_the_sustain_pedal_is_a_chord_and_drum_pads_are_none():
    arpeggio = key_events(*((at / 4, at / 4 + 0.05, (note,)) for at, note in enumerate((45, 52, 60))))
    assert hear(events=[(0, b"\xb0\x40\x7f"), *arpeggio], seconds=2, follow="keyboard").at(2).chord_in_harte == "A:min"
    pads = [(0.0, bytes([0x99, note, 99])) for note in (36, 40, 43)]
    assert hear(events=pads, seconds=2, follow="keyboard").chords == []


def test_a_step_up_is_followed_but_a_borrowed_chord_is_not():
    verse = (C, AM, F, G) * 2
    borrowing = played(*verse, (46, 58, 62, 65), F, (41, 60, 65, 68), C, (50, 62, 66, 69), G)
    heard = hear(events=borrowing + played(*verse, up=2, start=28), seconds=40, step_frames=2048, follow="keyboard")
    assert {each.key for each in heard.followed[heard.step_at(8) : heard.step_at(28)]} == {"C"}
    assert heard.at(36).key == "D"


def test_after_a_pause_the_next_song_is_found_sooner():
    def key_after(pause):
        events = played(*(C, AM, F, G) * 4) + played(*(C, F, G, AM) * 3, up=7, start=32 + pause)
        return hear(events=events, seconds=48 + pause, step_frames=4096, follow="keyboard").at(99).key

    assert (key_after(0), key_after(6)) == ("C", "G")


def test_the_lead_keeps_to_the_key_and_the_chord_and_not_to_the_keys():
    assert_lead_is(sung_over((AM, DM, AM), 68.3), 69)
    assert_lead_is(sung_over((AM, DM, E), 68.3), 68)
    assert_lead_is(sung_over((C, G, F), 62.3), 62)
    assert_lead_is(sung_over((C, G, F), 62.3, midi_mode="keys_only"), 62)
    assert_lead_is(sung_over((C, G, F), 62.3, note_d="leave"), 62.3)


@pytest.mark.parametrize(
    ("chord", "sung", "interval", "note"),
    [
        (AM, 60, "+3rd", 64),
        (AM, 64, "+3rd", 69),  # G would clash with A minor's root
        (E, 64, "+3rd", 68),
        (E, 59, "-3rd", 56),
        (AM, 62, "+3rd", 65),  # a passing note
        (E, 60, "+5th", 68),  # passing too, but the chord has sharpened G
        (E, 62, "-8ve", 50),
        (E, 64, "+3st", 67),
        (E, 64, "-chord2", 56),
    ],
)
def test_a_voice_bends_to_the_chord(chord, sung, interval, note):
    heard = sung_over((AM, DM, AM, chord), sung, voice1=interval)
    assert heard.voice_notes[heard.step_at(6.6)] == note


def test_steps_are_counted_in_the_followed_key_and_a_power_chord_takes_its_third_from_it():
    heard = sung_over((C, F, G, (45, 52, 57)), 57, voice1="+chord1", voice2="+3rd", key="F#", scale="major")
    assert (heard.at(6.6).chord_in_harte, heard.voice_notes[heard.step_at(6.6)]) == ("A:5", 60)
    heard = sung_over((C, F, G, C), 62, voice1="+3rd", key="D", scale="major")
    assert heard.voice_notes[heard.step_at(6.6)] == 65


def test_the_chord_holds_through_a_rest_and_a_long_silence_gives_the_knobs_their_key_back():
    voice = np.concatenate([np.zeros(37 * RATE), sing(held(60.3, 1))])
    heard = hear(voice, events=played(C, F, G), step_frames=4096, follow="keyboard", key="D", scale="major")
    assert (heard.at(30).key, heard.at(30).chord_in_harte, heard.is_silent[heard.step_at(30)]) == ("C", "G:maj", False)
    assert (heard.at(38).key, heard.at(38).chord, heard.is_silent[-1]) == ("", None, True)
    assert_lead_is(heard, 61)


@pytest.mark.parametrize("source", ["keyboard", "guitar", "voice"])
def test_a_source_that_never_sounds_is_reported(source):
    heard = hear(seconds=9, step_frames=4096, follow=source)
    assert not heard.is_silent[heard.step_at(7)] and heard.is_silent[-1]


def melody_then(notes, last):
    chance = np.random.default_rng(0)
    tune = [singer.SungNote(note, 0.7, chance.uniform(-30, 30)) for note in notes]
    return hear(np.concatenate([singer.sing(RATE, tune), sing(held(last, 0.55))]), follow="voice")


def test_a_melody_that_fits_two_keys_leaves_their_disputed_notes_alone():
    in_c_or_g = (67, 69, 71, 62, 64, 60, 62, 67, 71, 69, 64, 62) * 2
    for last, wanted in ((65.3, 65.3), (65.7, 65.7), (63.3, 64), (61.7, 62)):
        heard = melody_then(in_c_or_g, last)
        assert not heard.at(99).is_sure
        assert error_cents(between(heard.out[-RATE // 2 :], 0, 0.4), wanted) < 1


def test_a_melody_with_every_note_of_its_key_settles_it():
    heard = melody_then((62, 64, 66, 67, 69, 67, 66, 71, 73, 74, 69, 67, 66, 61, 62, 62) * 2, 65.3)
    assert (heard.at(99).key, heard.at(99).scale, heard.at(99).is_sure) == ("D", "major", True)
    assert error_cents(between(heard.out[-RATE // 2 :], 0, 0.4), 66) < 1


def test_hum_is_no_melody():
    hum = sum(0.002 * np.sin(2 * np.pi * hertz * np.arange(9 * RATE) / RATE) for hertz in (100, 200, 300))
    heard = hear(hum, step_frames=4096, follow="voice")
    assert (heard.at(9).key, heard.is_silent[-1]) == ("", True)


def test_the_last_songs_mode_does_not_carry_over():
    events = played(*(AM, DM, E, AM) * 5) + played(C, F, G, C, start=50)
    heard = hear(events=events, seconds=58, step_frames=4096, follow="keyboard")
    assert (heard.at(40).key, heard.at(54).key) == ("A", "C")


def test_a_transposed_lead_lands_in_the_bands_key():
    assert_lead_is(sung_over((C, F, G, C), 63.2, transpose_st="2"), 65)
