import math

import pytest

from stomptune.appliance.ui.views import Notice
from stomptune.drivers.panel.interface import Switch
from stomptune.dsp.patch import VOICE_AT_INTERVAL, VOICE_OFF
from testkit.player import player_fixture  # noqa: F401

THIRD_ABOVE, TRIO, KEYBOARD_CHOIR = "C0 07", "C0 08", "C0 0A"


def harmony_of(player):
    return player.patches[-1].voices[0].rule, player.controller.leds[1], player.screen.preset


def test_a_hold_toggles_harmony_once_while_the_foot_is_down_and_keeps_the_preset(player):
    on, off = (VOICE_AT_INTERVAL, True, "third above"), (VOICE_OFF, False, "third above")
    assert harmony_of(player.midi(THIRD_ABOVE).switch(Switch.RIGHT, True).wait(0.5)) == on
    assert harmony_of(player.wait(0.2)) == off
    assert harmony_of(player.wait(3).switch(Switch.RIGHT, False)) == off
    assert player.wait(5).stored().state.settings["harmony"] == "off"
    assert harmony_of(player.push(Switch.RIGHT, seconds=1)) == on


def test_a_hold_counts_even_if_no_tick_saw_it(player):
    player.midi(THIRD_ABOVE).switch(Switch.RIGHT, True).seconds += 1
    assert harmony_of(player.switch(Switch.RIGHT, False)) == (VOICE_OFF, False, "third above")


def test_the_hold_works_when_locked_and_a_tap_leaves_harmony_off(player):
    player.midi(THIRD_ABOVE).push(seconds=2).push(Switch.RIGHT, seconds=1).push(Switch.RIGHT)
    assert player.screen.locked and harmony_of(player) == (VOICE_OFF, False, "trio")


def test_turning_harmony_on_says_if_no_voice_is_set(player):
    assert player.push(Switch.RIGHT, seconds=1).screen.notice == Notice("Harmony", "off")
    assert player.push(Switch.RIGHT, seconds=1).screen.notice == Notice("Harmony: no voice set", "on")


@pytest.mark.parametrize(
    ("messages", "bypassed"),
    [
        ([], True),
        ([TRIO], False),
        ([KEYBOARD_CHOIR], False),
        ([TRIO, "B0 73 00"], True),  # harmony off
        ([THIRD_ABOVE, "B0 14 00"], True),  # its level off
        (["B0 76 00"], True),  # the lead off, with no voice to take its place
        (["B0 76 40"], False),  # the lead turned down
        (["B0 55 34", "B0 6F 7F"], True),  # a chord voice, with the keyboard ignored
    ],
)
def test_bypass_shows_only_for_the_plain_input(player, messages, bypassed):
    for message in messages:
        player.midi(message)
    assert not player.screen.bypassed
    assert player.push(Switch.LEFT).screen.bypassed == bypassed


def test_the_display_has_the_notes_of_the_voices_in_use(player):
    player.status.meters.voice_notes[:] = [63.04, 55, 0, math.nan]
    screen = player.midi(TRIO).sing(60, 60).screen
    assert (screen.voices, screen.tuner.voice_notes) == ((0, 1), ("E♭4", "G3", "", ""))
    assert player.push(Switch.RIGHT, seconds=1).screen.voices == ()


def test_the_harmony_page_turns_an_interval_and_opens_the_voice(player):
    player.menu("Harmony").highlight("Voice 3").turn(2, 10).push().highlight("Level").turn(2, -3)
    assert [row.value for row in player.screen.rows[:3]] == ["+3rd", "-3 dB", "centre"]
    assert player.patches[-1].voices[2].semitones[0] == 4
