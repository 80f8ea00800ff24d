"""What each gesture does, by default and when assigned."""

import pytest

from stomptune.appliance.midi.binding import Binding, Control
from stomptune.appliance.midi.midi_setup import MidiSetup
from stomptune.appliance.patching import build_patch
from stomptune.appliance.settings.presets import Preset
from stomptune.appliance.ui.views import Notice
from stomptune.drivers.panel.interface import Switch
from testkit.player import player_fixture  # noqa: F401
from testkit.vowels import hertz

LEFT, RIGHT, THIRD, FOURTH = Switch.LEFT, Switch.RIGHT, Switch.THIRD, Switch.FOURTH
each_landing = pytest.mark.parametrize(("first", "apart"), [(LEFT, 0), (LEFT, 0.25), (RIGHT, 0.01), (RIGHT, 0.25)])


@each_landing
def test_a_tap_on_both_goes_back_and_changes_nothing_else(player, first, apart):
    before = player.midi("C0 03").controller.state
    assert player.push(RIGHT).both(0.2, first, apart).controller.state == before


@each_landing
@pytest.mark.parametrize("correction", ["on", "off"])
def test_a_hold_on_both_turns_talk_on_and_off_and_changes_nothing_else(player, first, apart, correction):
    before = player.midi("C0 08").set(correction=correction).settings
    patch = bytes(player.patches[-1])
    assert player.both(2, first, apart).settings == before.changed({"talk": "on"})
    assert player.screen.talking and player.controller.leds == (False, False)
    assert player.both(2, first, apart).settings == before
    assert bytes(player.patches[-1]) == patch and player.controller.state.preset_slot == 8


def test_a_foot_that_rocks_as_it_lifts_from_both_does_nothing_more(player):
    player.midi("C0 03").switch(LEFT, True).switch(RIGHT, True).wait(0.1).switch(LEFT, False).wait(0.05)
    player.switch(LEFT, True).wait(0.05).switch(RIGHT, False).switch(LEFT, False)
    assert (player.controller.state.preset_slot, player.settings["correction"]) == (2, "on")
    assert player.push(LEFT).settings["correction"] == "off"


def test_a_tap_on_the_right_during_a_held_bypass_is_two_gestures(player):
    player.switch(LEFT, True).wait(1).push(RIGHT)
    assert (player.controller.state.preset_slot, player.settings["correction"]) == (0, "off")
    assert player.switch(LEFT, False).settings["correction"] == "on"


def test_with_nothing_on_both_each_switch_does_its_own_job(player):
    player.set(both_tap="off", both_hold="off").both()
    assert (player.controller.state.preset_slot, player.settings["correction"]) == (0, "off")


def test_talk_is_the_plain_voice_whatever_is_set(player):
    plain = build_patch(
        player.midi("C0 08").set(lead_db="off").settings.changed({"correction": "off", "harmony": "off"})
    )
    assert bytes(player.set(talk="on").patches[-1]) == bytes(plain)
    assert plain.amount == plain.lead_cut == plain.voices[0].rule == 0


@pytest.mark.parametrize(("switch", "seconds"), [(LEFT, 0.1), (RIGHT, 1)])
def test_bypass_or_harmony_in_talk_only_ends_it(player, switch, seconds):
    before = player.settings
    assert player.set(talk="on").push(switch, seconds).settings == before


def test_stepping_to_a_preset_ends_talk(player):
    assert player.set(talk="on").push(RIGHT).settings["talk"] == "off"


@pytest.mark.parametrize(("action", "name"), [("harmony_held", "harmony"), ("talk_held", "talk")])
def test_a_held_action_lasts_as_long_as_the_foot_and_is_never_stored(player, action, name):
    player.set(right_hold=action, harmony="off").switch(RIGHT, True).wait(0.7)
    assert player.settings[name] == "on"
    assert player.wait(5).wait(5).stored().state.settings[name] == "off"
    assert player.switch(RIGHT, False).settings[name] == "off"
    assert player.controller.state.preset_slot is None


def test_harmony_latches_on_a_tap_and_is_momentary_on_a_hold(player):
    player.set(third_tap="harmony", third_hold="momentary", harmony="off")
    assert player.switch(THIRD, True).settings["harmony"] == "on"
    assert player.wait(1).switch(THIRD, False).settings["harmony"] == "off"
    assert player.push(THIRD).settings["harmony"] == "on"


def test_a_switch_with_one_job_does_it_as_it_lands(player):
    player.set(third_tap="next", third_hold="off", fourth_tap="off")
    assert player.switch(THIRD, True).controller.state.preset_slot == 0
    assert player.wait(2).switch(THIRD, False).controller.state.preset_slot == 0
    assert player.switch(FOURTH, True).patches[-1].first_note_gain > 0


def test_a_move_on_a_paired_switch_waits_to_see_if_it_is_both(player):
    player.midi("C0 03").set(right_hold="off").both(first=RIGHT)
    assert player.controller.state.preset_slot == 2


@pytest.mark.parametrize(
    ("texts", "note", "name"),
    [
        ({"key": "E"}, 64, "E4"),
        ({"key": "Ab", "scale": "minor"}, 56, "G♯3"),
        ({"key": "E", "range": "bass"}, 52, "E3"),
        ({"key": "A", "range": "soprano", "a4_hz": "442"}, 69.0785, "A4"),
    ],
)
def test_the_first_note_is_the_keys_root_for_as_long_as_it_is_held(player, texts, note, name):
    player.set(**texts).switch(FOURTH, True).wait(0.7).wait(20)
    assert player.patches[-1].first_note_hz == pytest.approx(hertz(note), rel=1e-5)
    assert player.screen.notice == Notice("First note", name)
    assert player.switch(FOURTH, False).patches[-1].first_note_gain == 0
    assert player.screen.notice is None and player.settings["talk"] == "off"


def test_the_first_note_ends_when_the_panel_or_the_keyboard_is_lost(player):
    player.switch(FOURTH, True).wait(1).controller.panel_lost()
    assert player.patches[-1].first_note_gain == 0
    player.store.change_midi_setup(lambda _: MidiSetup((Binding(Control(80), "first_note"),)))
    assert player.midi("B0 50 7F").patches[-1].first_note_gain > 0
    assert player.midi("B0 50 00").patches[-1].first_note_gain == 0
    player.midi("B0 50 7F").controller.unplugged("keys")
    assert player.patches[-1].first_note_gain == 0


def test_the_footswitch_can_be_kept_to_the_owners_presets(player):
    assert player.set(step_through="own").push(RIGHT).screen.notice.text == "None yet"
    for slot in (3, 40):
        player.store.save_preset(slot, Preset("mine", {}))
    assert [player.push(RIGHT).controller.state.preset_slot for _ in range(3)] == [3, 40, 3]
    assert player.both().controller.state.preset_slot == 40


def test_a_midi_first_note_ends_on_release_even_if_its_cc_has_been_forgotten(player):
    player.store.change_midi_setup(lambda _: MidiSetup((Binding(Control(80), "first_note"),)))
    player.midi("B0 50 7F").store.change_midi_setup(lambda _: MidiSetup())
    assert player.midi("B0 51 00").patches[-1].first_note_gain > 0
    assert player.midi("B0 50 00").patches[-1].first_note_gain == 0


def test_a_midi_switch_that_sends_no_release_starts_and_stops_the_first_note_by_turns(player):
    player.store.change_midi_setup(lambda _: MidiSetup((Binding(Control(80), "first_note"),)))
    assert [player.wait(1).midi("B0 50 7F").patches[-1].first_note_gain > 0 for _ in range(3)] == [True, False, True]
