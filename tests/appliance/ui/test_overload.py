"""The warning that the board cannot keep up."""

import pytest

from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.shared_memory import AudioStatus, CardState
from stomptune.appliance.ui.overload import SHOWN_SECONDS, Overload
from stomptune.appliance.ui.screens.lettering import fits
from stomptune.appliance.ui.views import Home, Message
from testkit.player import player_fixture  # noqa: F401

CBHPS, AUTOCORR = "B0 74 58", "B0 74 00"
HARMONY = {"harmony": "on", "voice1": "+3rd"}


def advice_for(texts):
    overload, settings = Overload(), Settings().changed(texts)
    for tick in range(75):
        overload.update(tick / 25, AudioStatus(card_state=CardState.RUNNING, xruns=tick), settings)
    return overload.advice


@pytest.mark.parametrize("trouble", [{"load": 0.95}, {"load": 3}, {"xruns": 1}], ids=str)
def test_it_is_seen_within_two_seconds_while_singing(player, trouble):
    screen = player.midi(CBHPS).sing(57).strain(2, **trouble).screen
    assert (screen.overload_advice, screen.key, screen.fault) == ("Pick another detector", "C", True)


def test_a_dropout_every_few_seconds_is_an_overload(player):
    player.sing(57)
    for _ in range(3):
        assert not player.strain(4).screen.overload_advice
        player.strain(0.04, xruns=1)
    assert player.screen.overload_advice


def test_single_stalls_and_a_busy_board_are_no_overload(player):
    player.sing(57)
    for _ in range(4):
        for _ in range(20):
            assert not player.strain(0.04, load=40, xruns=3).screen.fault
        assert not player.strain(12, load=0.8).screen.fault


def test_one_slow_report_is_counted_once(player):
    player.sing(57).strain(0.04, load=40)
    assert not any(player.wait(0.04).screen.fault for _ in range(100))


def test_it_stays_between_phrases_and_goes_by_itself(player):
    player.sing(57).strain(2, load=1.1)
    for _ in range(3):
        assert all(player.strain(0.2).screen.overload_advice for _ in range(40))
        assert all(player.strain(0.2, load=1.1).screen.overload_advice for _ in range(10))
    screen = player.strain(SHOWN_SECONDS + 0.1).screen
    assert (screen.overload_advice, screen.fault) == ("", False)


def test_taking_the_advice_clears_it_at_once_but_another_key_does_not(player):
    player.midi(CBHPS).sing(57).strain(2, xruns=1)
    assert player.turn(1, 2).screen.overload_advice
    assert not player.midi(AUTOCORR).strain(0.2, xruns=1).screen.fault


def test_the_whole_advice_shows_in_a_pause_and_can_be_put_away(player):
    screen = player.midi(CBHPS).sing(57).strain(2, load=1.1).sing(0).strain(6).screen
    assert isinstance(screen, Message)
    assert "set Detector to autocorr" in " ".join(screen.lines)
    assert isinstance(player.push().strain(3, load=1.1).screen, Home)


def test_it_is_seen_in_the_menu(player):
    assert player.midi(CBHPS).menu("Engine").strain(2, load=1.1).screen.title == "⚠ Overload: detector"


def test_a_lost_interface_is_no_overload(player):
    assert not player.card(CardState.WAITING).push().strain(3, xruns=1).screen.overload_advice


@pytest.mark.parametrize(
    ("texts", "subject"),
    [
        ({}, "board"),
        (HARMONY | {"harmony": "off"}, "board"),
        (HARMONY, "voices"),
        (HARMONY | {"detector": "gibson", "shifter": "psola"}, "voices"),
        (HARMONY | {"detector": "hps"}, "detector"),
        ({"shifter": "psola"}, "shifter"),
        ({"shifter": "psola", "correction": "off"}, "board"),
    ],
    ids=str,
)
def test_it_names_the_costliest_choice_that_is_running(texts, subject):
    advice = advice_for(texts)
    assert advice.subject == subject
    assert fits(advice.line, 1, 124)


@pytest.mark.parametrize("name", ["detector", "shifter"])
def test_every_other_method_is_named(name):
    setting = SETTINGS[name]
    for method in {setting.kind.from_controller(at) for at in range(128)} - {setting.default}:
        assert f"with {method}." in advice_for({name: method}).in_full
