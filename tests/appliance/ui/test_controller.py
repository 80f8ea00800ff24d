"""The pedal at rest: knobs, footswitches, lock, meters, faults and burn-in."""

import math

import pytest

from stomptune.appliance.settings.presets import FACTORY_PRESETS, Preset, factory_bank
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.shared_memory import CardState
from stomptune.appliance.ui.views import FULL_BRIGHTNESS, LEVEL_STEPS, Asleep, Home, Listing, Message, Notice
from stomptune.drivers.panel.interface import KNOB_SWITCHES, Switch
from stomptune.dsp.patch import NOTE_TUNED
from testkit.player import player_fixture  # noqa: F401


def targets(player):
    return [note for note, role in enumerate(player.patches[-1].note_roles) if role == NOTE_TUNED]


def test_the_knobs_are_key_scale_and_retune(player):
    player.turn(1, 2).turn(2, 1).turn(3, -5)
    assert targets(player) == [1, 2, 4, 6, 7, 9, 11]
    assert player.patches[-1].retune_seconds == pytest.approx(0.015)
    assert (player.screen.key, player.screen.scale, player.screen.retune) == ("D", "major", "15 ms")
    assert player.screen.notice == Notice("Tuning: Retune", "15 ms")
    assert player.wait(2).screen.notice is None


def test_the_key_goes_round_and_the_others_stop(player):
    player.turn(1, -1).turn(2, -3).turn(3, -30)
    assert [player.settings[name] for name in ("key", "scale", "retune_ms")] == ["B", "chromatic", 0]


def test_only_wide_ranges_accelerate_and_turning_back_is_fine_work(player):
    player.turn(1, 5, 0.01).turn(2, 2, 0.01)
    assert (player.settings["key"], player.settings["scale"]) == ("F", "minor")
    assert player.turn(3, 5, 0.01).settings["retune_ms"] == 80  # one stop, then four times five
    assert player.turn(3, -1, 0.01).settings["retune_ms"] == 75


def test_a_knob_that_slips_while_pushed_changes_nothing(player):
    assert player.switch(Switch.KNOB1, True).turn(1, 2).settings == Settings()


def test_a_tap_latches_from_the_moment_of_the_press(player):
    player.switch(Switch.LEFT, True)
    assert player.patches[-1].amount == 0
    player.wait(0.2).switch(Switch.LEFT, False)
    assert (player.screen.bypassed, player.controller.leds[0]) == (True, False)
    player.push(Switch.LEFT)
    assert (player.patches[-1].amount, player.screen.bypassed, player.controller.leds[0]) == (1, False, True)


@pytest.mark.parametrize(("before", "amount"), [("on", 1), ("off", 0)])
def test_a_hold_is_momentary_and_is_never_stored(player, before, amount):
    if before == "off":
        player.push(Switch.LEFT)
    player.switch(Switch.LEFT, True).wait(1).wait(40).wait(40)
    assert player.patches[-1].amount == 1 - amount
    assert player.stored().state.settings["correction"] == before
    assert player.switch(Switch.LEFT, False).patches[-1].amount == amount


@pytest.mark.parametrize("switch", Switch)
def test_a_switch_that_was_down_at_power_on_does_nothing(player, switch):
    before = player.controller.view()
    assert player.switch(switch, False).controller.view() == before


def test_the_right_switch_steps_on_release_through_filled_slots(player):
    player.store.save_preset(99, Preset("mine", {"retune_ms": "300"}))
    player.switch(Switch.RIGHT, True).wait(0.4)
    assert (player.screen.preset, player.controller.leds[1]) == ("", True)
    player.switch(Switch.RIGHT, False)
    assert (player.patches[-1].retune_seconds, player.controller.leds[1]) == (0, True)
    names = [player.push(Switch.RIGHT).screen.preset for _ in range(len(factory_bank()) + 1)]
    factory = [preset.name for preset in factory_bank().values()]
    assert names == [*factory[1 : len(FACTORY_PRESETS)], "mine", *factory[len(FACTORY_PRESETS) :], "hard"]


def test_a_preset_leaves_key_and_bypass_and_shows_when_it_is_edited(player):
    screen = player.turn(1, 2).push(Switch.LEFT).push(Switch.RIGHT).screen
    assert (screen.key, screen.bypassed, screen.preset_edited) == ("D", True, False)
    assert player.turn(3, 1).screen.preset_edited
    assert not player.turn(3, -1).screen.preset_edited


@pytest.mark.parametrize("knob", KNOB_SWITCHES)
def test_the_lock_stops_knobs_but_not_feet_or_midi(player, knob):
    player.push(knob, seconds=2).turn(1, 1).turn(2, 1).turn(3, 1).push()
    assert player.screen.locked
    assert player.screen.notice.text == "Locked"
    assert player.settings == Settings()
    screen = player.push(Switch.LEFT).push(Switch.RIGHT).midi("B0 66 7F").screen
    assert (screen.bypassed, screen.preset, screen.key) == (True, "hard", "B")
    assert player.wait(1).wait(5).stored().state.locked
    assert player.push(knob, seconds=2).turn(1, 1).settings["key"] == "C"


def test_two_knobs_held_together_lock_once(player):
    player.switch(Switch.KNOB1, True).wait(0.3).switch(Switch.KNOB2, True).wait(1.3).wait(2)
    assert player.switch(Switch.KNOB1, False).switch(Switch.KNOB2, False).screen.locked


def test_the_tuner_shows_note_cents_and_target(player):
    tuner = player.sing(57.8, 59).screen.tuner
    assert (tuner.sung, tuner.cents, tuner.target) == ("B♭3", -20, "B3")
    assert player.sing(57.45).screen.tuner.sung == "B♭3"  # no flicker half way between two notes
    assert player.sing(57.3).screen.tuner.sung == "A3"
    assert player.sing(0).screen.tuner.sung == ""


def test_the_level_and_a_clip_warning_that_stays_long_enough_to_see(player):
    assert [player.sing(0, peak=peak).screen.tuner.level for peak in (0, 0.0316, 0.8)] == [0, 10, 19]
    assert not player.screen.tuner.clipping
    assert player.sing(0, peak=4).screen.tuner.level == LEVEL_STEPS
    assert player.sing(0, peak=0.1).wait(1).screen.tuner.clipping
    assert not player.wait(1).screen.tuner.clipping


@pytest.mark.parametrize("value", [math.nan, math.inf, -1])
def test_meters_that_are_not_numbers_show_nothing(player, value):
    before = player.screen
    assert player.sing(value, value, value).screen == before


def test_a_missing_interface_is_said_until_it_is_back(player):
    assert player.card(CardState.WAITING).screen.lines[0] == "No audio interface."
    assert player.push().screen.silence_reason == "No audio interface"
    screen = player.card(CardState.RUNNING).screen
    assert (screen.silence_reason, screen.fault) == ("", False)


def test_a_silent_audio_process_is_said(player):
    player.controller.tick(player.seconds + 3, player.status)
    assert player.screen.silence_reason == "Restarting the sound"


def test_a_long_fault_turns_its_own_pages_and_stays_in_the_menu(player):
    words = [f"word{number}" for number in range(25)]
    pages = [player.fault(" ".join(words)).screen, player.wait(6).screen]
    assert " ".join(line for page in pages for line in page.lines).split() == words
    assert player.push().screen.fault
    assert player.menu("Faults").turn(1, 1).screen == pages[1]


def test_a_fault_waits_for_the_singer_and_the_menu(player):
    assert player.sing(60).fault("Trouble").screen.fault
    assert isinstance(player.sing(0).push().wait(6).screen, Listing)
    assert isinstance(player.push(Switch.KNOB3).screen, Message)


def test_left_alone_the_display_creeps_dims_and_sleeps(player):
    views = [player.wait(60).controller.view() for _ in range(31)]
    assert len({view.offset for view in views}) == 8
    assert views[8].brightness == FULL_BRIGHTNESS > views[9].brightness
    assert isinstance(views[29].screen, Asleep)
    assert views[29].screen != views[30].screen


@pytest.mark.parametrize(
    ("event", "wakes"),
    [
        pytest.param(lambda player: player.turn(1, 1), True, id="knob"),
        pytest.param(lambda player: player.push(Switch.LEFT), True, id="foot"),
        pytest.param(lambda player: player.sing(60), True, id="voice"),
        pytest.param(lambda player: player.midi("90 3C 64"), True, id="key"),
        pytest.param(lambda player: player.sing(35, peak=0.002), False, id="hum"),
        pytest.param(lambda player: player.midi("F8").midi("FE"), False, id="clock"),
    ],
)
def test_what_wakes_the_display(player, event, wakes):
    view = event(player.wait(1800)).controller.view()
    assert isinstance(view.screen, Home) == (view.brightness == FULL_BRIGHTNESS) == wakes


def test_a_drawn_scale_returns_after_a_preset_with_its_own_scale(player):
    player.store.save_preset(20, Preset("blue", {"scale": "blues"}))
    drawn = targets(player.turn(2, 1).menu("Draw a scale").turn(1, 1).push().push(seconds=2))
    assert targets(player.midi("C0 14")) != drawn
    assert targets(player.turn(2, 1)) == drawn
