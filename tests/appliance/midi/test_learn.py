import pytest

from stomptune.appliance.midi.binding import Binding, Control
from stomptune.appliance.midi.midi_setup import MidiSetup
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.ui.views import Row
from stomptune.appliance.ui.wording import label_text
from stomptune.drivers.panel.interface import Switch
from testkit.player import Player, player_fixture  # noqa: F401


def listening(player, group, label):
    return player.menu("MIDI", "Learn a CC", group, label)


def bound(player, *bindings):
    player.store.change_midi_setup(lambda _: MidiSetup(bindings))
    return player


def heard(player, name, *values):
    return [player.midi(f"B0 0B {value:02X}").settings[name] for value in values]


@pytest.mark.parametrize("name", SETTINGS)
def test_any_setting_can_be_learnt_and_swept_whole(player, name):
    setting = SETTINGS[name]
    listening(player, setting.group, label_text(setting)).midi("B0 0B 20").choose("Done")
    assert player.settings == Settings()
    positions = [setting.kind.position(value) for value in heard(player, name, *range(128))]
    assert (positions[0], positions[-1], positions) == (0, 1, sorted(positions))


def test_an_expression_pedal_gets_a_range_from_the_panel(player):
    listening(player, "Harmony", "Lead").midi("B0 0B 20").highlight("From").turn(2, 20).highlight("To").turn(2, -6)
    assert player.screen.rows[:3] == (Row("Acts as", "knob"), Row("From", "-12 dB"), Row("To", "0 dB"))
    assert heard(player, "lead_db", 0, 64, 127) == [-12, -6, 0]


@pytest.mark.parametrize(
    ("start", "end", "values"), [("0", "off", [0, -16, "off"]), ("-2.5", "-1.5", [-2.5, -2, -1.5]), ("3", "3", [3] * 3)]
)
def test_a_range_may_run_backwards_or_end_between_stops(player, start, end, values):
    assert (
        heard(bound(player, Binding(Control(11), "voice1_db", "knob", start, end)), "voice1_db", 0, 64, 127) == values
    )


def test_a_button_is_learnt_as_a_toggle_and_its_release_does_nothing(player):
    listening(player, "Harmony", "Harmony").midi("B0 0B 7F").midi("B0 0B 00")
    assert (player.screen.rows[0], player.settings) == (Row("Acts as", "toggle"), Settings())
    assert heard(player, "harmony", 127, 0, 127, 0) == ["off", "off", "on", "on"]


def test_a_toggle_counts_presses_with_no_release_and_one_stroke_of_a_pedal(player):
    bound(player, Binding(Control(11), "retune_ms", "toggle", "80", "5"))
    assert heard(player, "retune_ms", 127, 127, 0, 70, 100, 127) == [5, 80, 80, 5, 5, 5]


def test_a_momentary_switch_is_set_from_the_panel(player):
    listening(player, "Harmony", "Harmony").midi("B0 0B 7F").turn(2, -1)
    assert player.screen.rows[:3] == (Row("Acts as", "momentary"), Row("Up", "off"), Row("Down", "on"))
    assert heard(player, "harmony", 0, 127, 0) == ["off", "on", "off"]


def test_unplugging_lets_go_of_a_held_switch_but_leaves_on_and_off_alone(player):
    bound(
        player,
        Binding(Control(11), "lead_db", "momentary", "0", "off"),
        Binding(Control(12), "correction", "momentary"),
    )
    player.midi("B0 0B 7F").midi("B0 0C 7F").controller.unplugged("another keyboard")
    assert player.settings["lead_db"] == "off"
    player.controller.unplugged("keys")
    assert (player.settings["lead_db"], player.settings["correction"]) == (0, "on")


def test_switches_step_through_presets_once_for_each_press(player):
    listening(player, "Actions", "Next preset").midi("B0 50 7F").midi("B0 50 00").choose("Done")
    listening(player, "Actions", "Previous preset").midi("B0 51 7F").midi("B0 51 00").choose("Done")
    names = [player.midi(f"B0 {cc} 7F").midi(f"B0 {cc} 00").screen.preset for cc in ("50", "50", "51", "51")]
    assert names == ["hard", "natural", "hard", list(player.store.presets.values())[-1].name]


def test_a_switch_releases_keys(player):
    assert bound(player, Binding(Control(11), "release_keys")).midi("90 3C 64").midi("B0 0B 7F").keys == []


def test_a_learnt_cc_loses_its_fixed_meaning_on_that_device_and_channel_alone(player):
    listening(player, "Tuning", "Amount").midi("B0 6B 20", "pads:MIDI 1 20:0").choose("Done")
    assert player.midi("B0 6B 00", "pads:MIDI 1 24:0").settings == Settings().changed({"amount": "0"})
    assert player.midi("B1 6B 0A", "pads:MIDI 1 24:0").settings["a4_hz"] == 398
    assert player.midi("B0 6B 00", "keys").settings["a4_hz"] == 390


def test_a_learnt_sustain_pedal_no_longer_sustains_even_if_it_was_down(player):
    listening(player.midi("B0 40 7F"), "Harmony", "Harmony").midi("B0 40 00").choose("Done")
    assert player.midi("B0 40 7F").midi("90 3C 64").midi("80 3C 00").keys == []


def test_a_learnt_mod_wheel_adds_no_vibrato(player):
    listening(player.midi("B0 01 30"), "Tuning", "Amount").midi("B0 01 31").choose("Done")
    assert player.midi("B0 01 7F").patches[-1].vibrato_cents == 0


def test_a_learnt_cc_works_while_its_device_and_the_fixed_map_are_shut_out(player):
    player.midi("B0 6B 0A").push(Switch.KNOB3).menu("MIDI", "Control").turn(2, -1).push(seconds=2)
    assert heard(listening(player, "Tuning", "Amount").midi("B0 0B 20"), "amount", 0) == [0]


def test_a_typed_cc_with_no_channel_follows_the_midi_channel(player):
    bound(player, Binding(Control(11), "amount")).menu("MIDI", "Channel").turn(2, 2)
    assert player.midi("B0 0B 00").settings["amount"] == 100
    assert player.midi("B1 0B 00", "any device").settings["amount"] == 0


def test_learning_takes_the_high_byte_and_no_key_or_mode_message(player):
    listening(player, "Tuning", "Amount").midi("90 3C 64").midi("B0 7B 00").midi("B0 14 60").midi("B0 34 7F")
    assert (player.store.midi_setup.bindings, player.keys) == ((Binding(Control(20, "keys", 1), "amount"),), [])
    assert player.settings == Settings()


def test_learning_again_replaces_and_forgetting_brings_back_the_fixed_meaning(player):
    listening(player, "Tuning", "Amount").midi("B0 6B 20").choose("Done")
    listening(player, "Tuning", "Retune").midi("B0 6B 20").choose("Done")
    player.menu("MIDI", "Learnt CCs", "107 Tuning: Retune", "Forget")
    assert player.screen.rows == (Row("Back"),)
    assert player.midi("B0 6B 0A").settings == Settings().changed({"a4_hz": "398"})


@pytest.mark.parametrize("leave", [lambda player: player.push(), lambda player: player.wait(61)], ids=["push", "wait"])
def test_learning_can_be_given_up(player, leave):
    assert not leave(listening(player, "Tuning", "Amount")).midi("B0 0B 20").store.midi_setup


def test_the_map_is_saved_at_once_and_a_factory_reset_erases_it(player):
    listening(player, "Tuning", "Amount").midi("B0 0B 20").highlight("From").turn(2, 10).wait(0)
    after_power_cut = Player(player.folder)
    assert heard(after_power_cut, "amount", 0) == [10]
    assert not after_power_cut.menu("Presets", "Factory reset").agree().stored().midi_setup
    after_power_cut.store.close()


@pytest.mark.parametrize(
    "binding",
    [Binding(Control(11), "wah"), Binding(Control(11), "amount", "endless"), Binding(Control(11), "scale", end="raga")],
)
def test_a_later_releases_binding_is_kept_and_does_nothing(player, binding):
    assert bound(player, binding).midi("B0 0B 40").settings == Settings()
    assert player.menu("MIDI", "Learnt CCs").push().screen.rows == (Row("Done"), Row("Forget"))
    assert player.stored().midi_setup.bindings == (binding,)
