"""A keyboard that was never set up for the pedal does no lasting harm, and one that was goes on working."""

import pytest

from stomptune.appliance.midi.binding import is_switch
from stomptune.appliance.midi.device_name import device_name
from stomptune.appliance.midi.midi_map import SETTING_BY_CC
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.ui.views import Listing, Notice
from stomptune.drivers.panel.interface import Switch
from testkit.player import Player, player_fixture  # noqa: F401
from tests.appliance.midi.factory_maps import FACTORY_MAPS

TRIO = "C0 08"
SWITCH_CCS = {cc for cc, setting in SETTING_BY_CC.items() if is_switch(setting.kind)}
OXYGEN = "Oxygen 61:Oxygen 61 MIDI 1 20:0"
OXYGEN_ELSEWHERE = "Oxygen 61:Oxygen 61 MIDI 2 28:1"


def send(player, cc, *values, channel=1, port="keys"):
    for value in values:
        player.midi(f"{0xAF + channel:02X} {cc:02X} {value:02X}", port).wait(0.15)
    return player


def in_a_song(player):
    return player.turn(1, 7).turn(2, 1).midi(TRIO).wait(2)


def test_the_switches_are_these():
    assert sorted(SWITCH_CCS) == [35, 104, 112, 115]


@pytest.mark.parametrize("cc", SETTING_BY_CC)
def test_a_transport_button_leaves_the_sound_and_the_store_as_they_were(player, cc):
    before, patch = in_a_song(player).settings, bytes(player.patches[-1])
    send(player, cc, 127, 0, 127, 0, channel=16)
    assert (player.settings, bytes(player.patches[-1])) == (before, patch)
    assert player.wait(5).stored().state.settings == before


@pytest.mark.parametrize("cc", [102, 103])
def test_a_button_on_the_key_or_scale_leaves_a_drawn_scale_whole(player, cc):
    before = player.turn(2, 1).menu("Draw a scale").turn(1, 2).push().push(seconds=2).settings
    assert send(player, cc, 127, 0).settings == before


def test_a_release_leaves_what_the_panel_set_during_the_press(player):
    chosen = send(player, 105, 127).turn(3, -2).settings
    assert send(player, 105, 0).settings == chosen


def test_two_buttons_can_be_down_together(player):
    assert player.midi("BF 71 7F").midi("BF 72 7F").midi("BF 71 00").midi("BF 72 00").settings == Settings()


@pytest.mark.parametrize("sweep", [(60, 127, 0), (0, 90, 127, 40, 0), (126, 127, 0)])
def test_a_knob_swept_to_its_end_and_back_is_obeyed(player, sweep):
    assert send(player, 106, *sweep).settings["amount"] == 0


def test_a_foot_controller_may_send_either_end(player):
    assert send(player.turn(1, 7), 102, 127).settings["key"] == "B"
    assert send(player.wait(4), 102, 0).settings["key"] == "C"


def test_a_switch_follows_its_button(player):
    assert [send(player, 115, value).settings["harmony"] for value in (127, 0, 127)] == ["on", "off", "on"]


def test_on_the_transport_channel_a_switch_still_works_unless_a_tap_finds_it_on(player):
    assert send(send(player, 115, 127, channel=16).wait(4), 115, 0, channel=16).settings["harmony"] == "off"
    assert [send(player, 115, value, channel=16).settings["harmony"] for value in (127, 0)] == ["on", "off"]
    player.menu("MIDI", "Devices", "keys").turn(2, 1)
    assert send(player, 104, 127, 0, channel=16).settings["correction"] == "off"


def test_another_device_or_channel_is_not_the_release(player):
    assert send(send(player, 106, 127), 106, 0, port="pads").settings["amount"] == 0
    assert send(send(player, 107, 127), 107, 0, channel=2).settings["a4_hz"] == 390


@pytest.mark.parametrize("cc", [cc for cc in SETTING_BY_CC if cc < 32])
def test_a_low_byte_is_no_second_controller(player, cc):
    high_only = player.midi(f"B0 {cc:02X} 60").settings
    assert high_only != Settings()
    assert player.midi(f"B0 {cc + 32:02X} 7F").settings == high_only


def test_a_fader_may_leave_out_a_high_byte_that_has_not_changed(player):
    assert send(player.midi("B0 14 60"), 52, 0x70, 0x74, 0x7F).settings["note_c"] == "scale"


@pytest.mark.parametrize(
    "before",
    [
        lambda player: player,
        lambda player: player.midi("B0 14 60").wait(1),
        lambda player: player.midi("B0 14 60").midi("B0 34 7F"),
        lambda player: player.midi("B0 14 60").midi("B0 15 60"),
        lambda player: player.midi("B1 14 60"),
        lambda player: player.midi("B0 14 60", "pads"),
    ],
    ids=["alone", "later", "after a pair", "in a scene", "another channel", "another device"],
)
def test_cc_52_that_is_no_low_byte_sets_its_note(player, before):
    assert before(player).midi("B0 34 7F").settings["note_c"] == "remove"


def test_the_display_names_the_device_and_the_change(player):
    assert player.midi("B0 6B 0A", OXYGEN).wait(4).screen.notice == Notice("Tuning: A4", "398 Hz", "Oxygen 61")
    assert player.midi("B0 66 7F", OXYGEN).screen.notice == Notice("Scale: Key", "B", "Oxygen 61")


@pytest.mark.parametrize("name", FACTORY_MAPS)
def test_a_factory_keyboards_buttons_change_nothing_but_switches(player, name):
    keyboard, before = FACTORY_MAPS[name], in_a_song(player).settings
    for cc in set(keyboard.buttons) - (set() if keyboard.channel == 16 else SWITCH_CCS):
        assert send(player, cc, 127, 0, channel=keyboard.channel, port=name).settings == before


@pytest.mark.parametrize("name", FACTORY_MAPS)
def test_one_push_undoes_a_factory_keyboard_and_it_stays_ignored(player, name):
    keyboard, before = FACTORY_MAPS[name], in_a_song(player).settings

    def touch_everything(player, port):
        for cc in keyboard.knobs:
            send(player, cc, 30, 90, 10, channel=keyboard.channel, port=port)
        for cc in keyboard.buttons:
            send(player, cc, 127, 0, channel=keyboard.channel, port=port)
        return player

    assert touch_everything(player, f"{name}:{name} MIDI 1 20:0").screen.notice.device == name
    assert player.push(Switch.KNOB3).settings == before
    player.wait(0).wait(5)
    next_day = Player(player.folder)
    assert touch_everything(next_day, f"{name}:{name} MIDI 1 32:0").settings == before
    assert next_day.screen.notice is None
    next_day.store.close()


def test_undoing_leaves_the_panels_and_other_devices_changes(player):
    player.midi("B0 66 7F", OXYGEN).turn(1, 3).midi("B0 6A 00", "pedals").midi("B0 6B 0A", OXYGEN_ELSEWHERE)
    assert player.push(Switch.KNOB3).settings == Settings().changed({"key": "D", "amount": "0"})


def test_an_ignored_device_still_plays_and_others_still_control(player):
    player.midi("B0 6B 0A", OXYGEN).push(Switch.KNOB3)
    for message in ("B0 40 7F", "90 3C 64", "80 3C 00", "C0 02", "B0 6B 0A"):
        player.midi(message, OXYGEN_ELSEWHERE)
    assert (player.keys, player.screen.preset, player.settings["a4_hz"]) == ([60], "pop", 440)
    assert player.midi("B0 6B 0A", "pedals").settings["a4_hz"] == 398


@pytest.mark.parametrize(("switch", "seconds"), [(Switch.KNOB1, 0), (Switch.KNOB2, 0), (Switch.KNOB3, 6)])
def test_any_other_push_opens_the_menu(player, switch, seconds):
    assert isinstance(player.midi("B0 6B 0A").wait(seconds).push(switch).screen, Listing)
    assert player.settings["a4_hz"] == 398


def test_neither_a_locked_panel_nor_backing_out_of_the_menu_undoes(player):
    player.menu().midi("B0 6B 0A").push(Switch.KNOB3).push(Switch.KNOB3).push(Switch.KNOB3)
    player.push(seconds=2).midi("B0 6B 0A").push(Switch.KNOB3)
    assert (player.settings["a4_hz"], player.store.midi_setup.rules) == (398, {})


def test_the_menu_can_undo_long_after_and_listen_again(player):
    player.midi("B0 6B 0A", OXYGEN).wait(600).menu("MIDI", "Devices", "Oxygen 61", "Undo and ignore")
    assert player.midi("B0 6B 0A", OXYGEN).settings == Settings()
    player.menu("MIDI", "Devices", "Oxygen 61").turn(2, -2)
    assert player.midi("B0 6B 0A", OXYGEN).settings["a4_hz"] == 398


def test_a_trusted_device_is_not_announced_and_one_kept_to_keys_chooses_no_preset(player):
    player.controller.set_keyboards([OXYGEN])
    player.menu("MIDI", "Devices", "Oxygen 61").turn(2, 1).push(seconds=2)
    assert player.midi("B0 6B 0A", OXYGEN).screen.notice == Notice("Tuning: A4", "398 Hz")
    before = player.menu("MIDI", "Devices", "Oxygen 61").turn(2, 2).controller.state
    assert player.midi("C0 02", OXYGEN).midi("B0 6B 00", OXYGEN).controller.state == before
    assert player.midi("90 3C 64", OXYGEN).keys == [60]


@pytest.mark.parametrize(
    ("port", "name"),
    [
        (OXYGEN, "Oxygen 61"),
        ("nanoKEY2:nanoKEY2 nanoKEY2 _ KEYBOARD 128:0", "nanoKEY2"),
        ("USB Device 0x763:0x2027:USB Device 0x763:0x2027 MIDI 1 24:0", "USB Device 0x763:0x2027"),
        ("Keystation  88 :Keystation  88  MIDI 1 20:0", "Keystation 88"),
        ("keys 20:0", "keys"),
        (" 20:0", "MIDI device"),
    ],
)
def test_a_name_leaves_out_the_port_and_its_numbers(port, name):
    assert device_name(port) == name


@pytest.mark.parametrize(
    "release",
    [
        lambda player: player.menu("MIDI", "Release keys"),
        lambda player: player.menu("Presets", "Factory reset").agree(),
    ],
    ids=["release keys", "factory reset"],
)
def test_the_panel_releases_stuck_keys(player, release):
    assert player.midi("B0 40 7F").midi("90 3C 64").midi("93 40 64", "pads").keys == [64, 60]
    assert release(player).keys == []
    assert player.midi("90 3E 64").midi("80 3E 00").keys == []
