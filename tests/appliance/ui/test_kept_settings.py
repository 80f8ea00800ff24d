from stomptune.appliance.settings.presets import FACTORY_PRESETS
from stomptune.drivers.panel.interface import Switch
from testkit.player import player_fixture  # noqa: F401

RIG = {"midi_mode": "off", "detector": "gibson", "shifter": "psola"}


def with_rig(player):
    return player.midi("B0 6F 70").midi("B0 74 20").midi("B0 75 10").wait(9)


def rig_of(player):
    return {name: player.settings[name] for name in RIG}


def test_the_owner_can_keep_the_midi_mode_and_methods_through_every_preset(player):
    with_rig(player).menu("MIDI", "Keep mode").turn(2, 1).push(seconds=2)
    player.menu("Engine", "Keep both").turn(2, 1).push(seconds=2)
    for _ in FACTORY_PRESETS:
        assert rig_of(player.push(Switch.RIGHT)) == RIG
        assert not player.screen.preset_edited


def test_each_switch_keeps_only_its_own(player):
    with_rig(player).menu("MIDI", "Keep mode").turn(2, 1).push(seconds=2).push(Switch.RIGHT)
    assert rig_of(player) == {"midi_mode": "off", "detector": "autocorr", "shifter": "cycle"}
