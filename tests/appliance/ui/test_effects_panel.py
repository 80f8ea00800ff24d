"""Effects under the foot and on the display, and the factory's finished sounds."""

import pytest

from stomptune.appliance.settings.presets import Preset, factory_bank
from stomptune.appliance.settings.setting import Recall
from stomptune.appliance.settings.table import SETTINGS
from stomptune.drivers.panel.interface import Switch
from testkit.player import player_fixture  # noqa: F401


def has_reverb(player):
    return player.patches[-1].effects.reverb_gain > 0


def test_a_footswitch_toggles_the_effects_or_holds_them(player):
    player.set(reverb_db="-10", third_tap="effects", third_hold="momentary", fourth_tap="off")
    assert not has_reverb(player.push(Switch.THIRD))
    assert player.wait(2).screen.cautions == ("FX off",)
    for switch in (Switch.THIRD, Switch.FOURTH):
        assert has_reverb(player.set(fourth_hold="effects_held").switch(switch, True).wait(1))
        assert not has_reverb(player.switch(switch, False))


@pytest.mark.parametrize("name", ["reverb_db", "echo_db", "double_db", "formant_st", "transpose_st"])
def test_bypass_shows_only_once_the_effects_are_off(player, name):
    assert not player.set(correction="off", **{name: "-3"}).screen.bypassed
    assert player.screen.effects or player.screen.cautions
    assert player.set(effects="off").screen.bypassed


@pytest.mark.parametrize("texts", [{"compress": "30"}, {"output_db": "-3"}, {"gate_db": "-50"}, {"low_cut_hz": "80"}])
def test_tone_is_never_called_bypass(player, texts):
    screen = player.set(correction="off", effects="off", **texts).screen
    assert (screen.bypassed, screen.effects, screen.cautions) == (False, "T", ())


def test_the_gate_is_named_only_while_it_mutes_a_lasting_sound(player):
    player.set(gate_db="-30").status.meters.is_gated = True
    assert player.hear(2, -80).hear(0.3, -36).screen.cautions == ()
    assert player.hear(0.5, -36).screen.cautions == ("Gate -30",)
    player.status.meters.is_gated = False
    assert player.hear(2, -20).screen.cautions == ()


def test_overload_advice_names_what_runs(player):
    player.sing(57).set(reverb_db="-9", echo_db="-9", double_db="-9", follow="voice").strain(3, xruns=1)
    assert player.screen.overload_advice == "Turn doubling off"
    assert "doubling, reverb, following or echo" in player.controller._overload.advice.in_full
    assert player.set(effects="off").strain(3, xruns=1).screen.overload_advice == "Turn following off"


def test_factory_sounds_hold_only_what_every_preset_sets():
    assert {SETTINGS[name].recall for preset in factory_bank().values() for name in preset.texts} == {Recall.ALWAYS}


def test_an_owners_preset_wins_a_factory_sounds_slot(player, tmp_path):
    player.store.export_presets(untouched := tmp_path / "untouched.toml")
    assert has_reverb(player.midi("C0 7F"))
    player.store.save_preset(127, mine := Preset("mine", {"amount": "50"}))
    player.store.import_presets(untouched)
    assert not has_reverb(player.midi("C0 7F"))
    assert player.stored().presets[127] == mine
