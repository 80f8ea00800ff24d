import pytest

from stomptune.appliance.midi.binding import Binding, Control
from stomptune.appliance.midi.midi_setup import MidiSetup
from stomptune.appliance.ui.views import Home, KeySearch, Listing
from stomptune.drivers.panel.interface import Switch
from stomptune.dsp.patch import FOLLOW_GUITAR, FOLLOW_KEYBOARD, FOLLOW_VOICE
from testkit.player import player_fixture  # noqa: F401

ANSWERS = {
    "push": lambda player: player.push(),
    "left": lambda player: player.push(Switch.LEFT),
    "right": lambda player: player.push(Switch.RIGHT),
    "held": lambda player: player.push(Switch.RIGHT, seconds=1),
    "both": lambda player: player.both(),
    "both held": lambda player: player.both(1, first=Switch.RIGHT),
    "third": lambda player: player.push(Switch.THIRD),
}


def test_it_asks_for_a_few_bars_from_any_source_and_shows_their_key(player):
    assert player.menu("Find my key").screen == KeySearch("Sing or play")
    assert player.patches[-1].follows == FOLLOW_GUITAR | FOLLOW_KEYBOARD | FOLLOW_VOICE
    assert player.finds("C# major", keys=2).screen == KeySearch(key="D♭", scale="major")
    assert player.finds("C# minor").screen == KeySearch(key="C♯", scale="minor", is_sure=True)


@pytest.mark.parametrize("answer", ANSWERS)
@pytest.mark.parametrize("follow", ["off", "guitar"])
def test_one_push_or_stomp_keeps_the_key_and_does_nothing_else(player, answer, follow):
    before = player.set(follow=follow, note_e="remove").settings
    ANSWERS[answer](player.menu("Find my key").finds("F# minor"))
    assert player.settings == before.changed({"key": "F#", "scale": "minor", "note_e": "scale", "follow": "off"})
    assert player.controller.state.preset_slot is None
    assert player.screen.notice.text == "F♯ minor"
    assert player.patches[-1].follows == 0
    assert player.wait(30).stored().state.settings["key"] == "F#"


@pytest.mark.parametrize("answer", ANSWERS)
def test_with_nothing_found_it_changes_nothing(player, answer):
    before = player.set(follow="guitar", note_e="remove").finds("D major").controller.state
    ANSWERS[answer](player.menu("Find my key").wait(1))
    assert player.controller.state == before
    assert player.screen.notice.caption == "No key found"


def test_the_back_knob_cancels_and_the_next_search_starts_afresh(player):
    before = player.settings
    assert isinstance(player.menu("Find my key").finds("D major").turn(1, 1).push(Switch.KNOB3).screen, Listing)
    assert (player.settings, player.patches[-1].follows) == (before, 0)
    assert not player.push().wait(1).screen.key
    assert player.finds("D major").screen.key == "D"


def test_a_turn_swaps_relative_keys_and_the_choice_stands(player):
    assert player.menu("Find my key").finds("C major").turn(2, 1).screen.key == "A"
    assert player.finds("A minor").screen.key == "A"
    assert player.finds("G major").screen.key == "E"
    player.turn(1, -1).finds("E minor").push()
    assert (player.settings["key"], player.settings["scale"]) == ("G", "major")


def test_the_key_stays_on_offer_after_the_singing_stops(player):
    assert player.menu("Find my key").finds("D major").finds(is_silent=True).push().settings["key"] == "D"


@pytest.mark.parametrize(
    ("gesture", "start"),
    [("left_tap", "left"), ("right_tap", "right"), ("right_hold", "held"), ("both_tap", "both"),
     ("both_hold", "both held"), ("third_tap", "third")],
)  # fmt: skip
def test_it_works_by_foot_while_locked(player, gesture, start):
    before = player.set(**{gesture: "find_key"}).push(seconds=2).settings
    assert isinstance(ANSWERS[start](player).wait(1).screen, KeySearch)
    ANSWERS[start](player.finds("Bb major"))
    assert player.settings == before.changed({"key": "Bb", "scale": "major"})
    assert player.screen.locked


def test_a_learnt_switch_starts_it_and_keeps_the_key(player):
    player.store.change_midi_setup(lambda _: MidiSetup((Binding(Control(80), "find_key"),)))
    assert isinstance(player.wait(600).midi("B0 50 7F").midi("B0 50 00").wait(1).screen, KeySearch)
    assert player.finds("E major").midi("B0 50 7F").midi("B0 50 00").settings["key"] == "E"


@pytest.mark.parametrize(
    "perform",
    [
        lambda player, count: player.sing(60).sing(0),
        lambda player, count: player.midi("90 3C 40").midi("80 3C 00"),
        lambda player, count: player.finds("C major", "CG"[count % 2] + ":maj"),
    ],
)
def test_it_times_out_only_once_the_music_has_stopped(player, perform):
    before = player.menu("Find my key").settings
    for count in range(5):
        assert isinstance(perform(player, count).wait(40).screen, KeySearch)
    assert isinstance(player.wait(21).screen, Home)
    assert (player.settings, player.patches[-1].follows) == (before, 0)
