"""The singer is never silenced by accident, and a surprising setting shows for as long as it lasts."""

import numpy as np
import pytest

from stomptune.appliance.patching import build_patch
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.ui.screens.draw import draw
from stomptune.drivers.panel.interface import Switch
from stomptune.dsp.engine import Engine
from testkit.player import player_fixture  # noqa: F401

THIRD_ABOVE = "C0 07"


@pytest.mark.parametrize("lead", ["off", "-60", "-22"])
@pytest.mark.parametrize(
    "voices", [{}, {"voice1": "+3rd", "voice1_db": "off"}, {"voice1": "+chord1", "midi_mode": "off"}], ids=str
)
def test_with_no_voice_to_take_its_place_the_lead_sounds(lead, voices):
    settings = Settings().changed(voices)
    assert bytes(build_patch(settings.changed({"lead_db": lead}))) == bytes(build_patch(settings))


def test_a_lead_that_is_only_trimmed_keeps_its_level():
    assert build_patch(Settings().changed({"lead_db": "-20"})).lead_cut == pytest.approx(0.9)


def test_bypass_gives_the_voice_after_the_lead_was_muted(player):
    assert player.midi("B0 76 00").push(Switch.LEFT).screen.bypassed
    sound = (0.3 * np.sin(np.arange(8820) * 0.03)).astype(np.float32)
    engine, out = Engine(44100), np.empty_like(sound)
    engine.set_patch(player.patches[-1])
    engine.process(sound, out)
    assert np.abs(out[4410:]).max() == pytest.approx(0.3, rel=0.01)


@pytest.mark.parametrize(
    ("message", "caution", "mend"),
    [
        ("B0 76 00", "Lead off", "B0 76 60"),
        ("B0 76 20", "Lead -24", "B0 76 60"),
        ("B0 6B 0A", "A=398", "B0 6B 3F"),
        ("B0 6A 00", "Amount 0", "B0 6A 60"),
        ("B0 72 00", "Track 0.01", "B0 72 60"),
    ],
)
def test_a_surprise_shows_until_it_is_mended(player, message, caution, mend):
    plain = draw(player.midi(THIRD_ABOVE).wait(9).controller.view())
    assert player.screen.cautions == ()
    assert draw(player.midi(message).wait(9).controller.view()) != plain
    assert player.wait(600).screen.cautions == (caution,)
    assert player.wait(3600).screen.text == caution
    assert player.midi(mend).screen.cautions == ()


def test_a_muted_lead_is_no_caution_while_it_sounds(player):
    assert player.midi("B0 76 00").screen.cautions == ()
    assert player.midi(THIRD_ABOVE).midi("B0 76 00").midi("B0 73 00").screen.cautions == ()
