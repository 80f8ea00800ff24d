"""A wedge returns the output to the microphone, 6 dB short of howling in bypass."""

import numpy as np
import pytest

from testkit.stage import FOUR_VOICES, Stopping, room, through_wedge
from testkit.vowels import RATE, between, decibels, engine_with, held, hertz, rms, rows_between, sing

ROOMS = ["ballroom_pa", "cafe_far", "cafe_near", "clubroom", "garage", "small_church"]


@pytest.mark.parametrize(("note", "vowel"), [(57, "a"), (64, "u")])
@pytest.mark.parametrize("name", ROOMS)
def test_four_voices_keep_their_note_and_die_away_with_the_room(shared, name, note, vowel):
    response, engine = room(shared / f"audio/rooms/{name}.wav"), engine_with(**FOUR_VOICES)
    singing = np.concatenate([sing(held(note + 0.2, 1.5), vowel), np.zeros(RATE)])
    out = through_wedge(engine, singing, response)
    ring = through_wedge(Stopping(engine_with(**FOUR_VOICES), 1.5), singing, response)
    sung_hz = rows_between(engine.take_trace(), 0.1, 1.45)["sung_hz"]
    assert np.mean(sung_hz > hertz(note - 13)) > 0.8  # not the period that the chord shares
    assert decibels(rms(between(out, 1.6, 1.8)) / rms(between(ring, 1.6, 1.8))) < 4
    assert decibels(rms(between(out, 2.3, 2.45)) / rms(between(out, 1, 1.5))) < -35


def test_voices_do_not_sing_along_with_a_high_note_that_the_room_holds(shared):
    response, engine = room(shared / "audio/rooms/small_church.wav"), engine_with(**FOUR_VOICES)
    through_wedge(engine, np.concatenate([sing(held(57.2, 2), "a"), np.zeros(RATE // 4)]), response)
    trace = engine.take_trace()
    assert np.mean(rows_between(trace, 1.5, 2)["sung_hz"] > 0) > 0.8
    assert not np.any(rows_between(trace, 2.04, 2.2)["sung_hz"] > hertz(57.2 + 18))


def test_a_singer_who_leaps_far_up_and_softer_keeps_the_voices():
    low, high, engine = sing(held(50.2, 1), "a"), sing(held(74.2, 0.3), "a"), engine_with(**FOUR_VOICES)
    singing = np.concatenate([low, high * rms(low) / rms(high) / 3]).astype(np.float32)
    engine.process(singing, np.empty_like(singing))
    assert np.all(rows_between(engine.take_trace(), 1.04, 1.25)["sung_hz"] > hertz(74))
