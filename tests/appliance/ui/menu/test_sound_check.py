"""The bleed guard on the panel: its mark on the level bar, its setting, and the sound check."""

import numpy as np
import pytest

from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.shared_memory import CardState
from stomptune.drivers.panel.interface import Switch
from stomptune.dsp.patch import GUARD_FIXED
from stomptune.support.errors import UserError
from testkit.player import player_fixture  # noqa: F401
from testkit.stage import bleed, recording, room, sung_at_level
from testkit.vowels import RATE, engine_with, held, rows_between, sing, through, traced

GUARD = SETTINGS["bleed_guard"]


def play_to(player, engine, sound):
    for block in np.array_split(sound, len(sound) * 25 // RATE):
        through(engine, block)
        player.status.meters = engine.meters
        player.wait(0.04)
    return player


@pytest.mark.parametrize(
    ("typed", "value"), [("Auto", "auto"), ("on", "auto"), ("OFF", "off"), ("−38 dBFS", -38), ("-38.5dB", -38.5)]
)
def test_the_setting_as_people_type_it(typed, value):
    assert GUARD.parse(typed) == value


@pytest.mark.parametrize("typed", ["40", "-200", "loud", ""])
def test_anything_else_is_refused_with_what_is_allowed(typed):
    with pytest.raises(UserError, match="from -80 to 0 dBFS, or off or auto"):
        GUARD.parse(typed)


def test_the_knob_goes_from_off_through_auto_to_the_thresholds():
    assert [GUARD.kind.step("auto", detents) for detents in (-5, -1, 0, 1, 2)] == ["off", "off", "auto", -80, -75]
    assert [GUARD.kind.step(-75.0, detents) for detents in (-1, -2, -3)] == [-80, "auto", "off"]


@pytest.mark.parametrize(("level_db", "is_sung"), [(-44, False), (-26, True)])
def test_the_bar_passes_the_mark_when_the_singer_is_heard(player, level_db, is_sung):
    tuner = play_to(player, engine_with(bleed_guard=-35), sing(held(57, 1), level_db=level_db)[:-1000]).screen.tuner
    assert tuner.threshold > 0
    assert (tuner.level > tuner.threshold, bool(tuner.sung)) == (is_sung, is_sung)


def test_there_is_no_mark_with_the_guard_off(player):
    assert play_to(player, engine_with(bleed_guard="off"), sing(held(57, 1))).screen.tuner.threshold == 0


def test_a_sound_check_sets_a_threshold_that_parts_the_singer_from_the_band(player, shared):
    band = bleed(recording(shared / "audio/bands/groovin.mp3", 20), room(shared / "audio/rooms/garage.wav"), 20, -46)
    singing = sung_at_level(recording(shared / "audio/singing/singing-female.wav", 6), -26)
    show = band + np.pad(singing, (5 * RATE, len(band)))[: len(band)]
    play_to(player.menu("Sound check").push(), engine_with(), show[: 12 * RATE]).agree().wait(4)
    assert player.patches[-1].guard == GUARD_FIXED
    rows = traced(show, bleed_guard=player.stored().state.settings["bleed_guard"])
    assert np.mean(rows_between(rows, 5.3, 10.5)["sung_hz"] > 0) > 0.97
    assert np.mean(rows_between(rows, 11.5, 20)["sung_hz"] > 0) < 0.02


def test_in_a_silent_room_the_threshold_leaves_30_db_for_soft_singing(player):
    player.menu("Sound check").push().hear(5, -95).hear(6.2, -20).agree()
    assert player.settings["bleed_guard"] == -50


@pytest.mark.parametrize(
    ("finish", "words"),
    [
        (lambda player: player.hear(6.2, -39), "not clear of the band"),
        (lambda player: player.hear(0.5, -20).hear(5.7, -40), "not clear of the band"),
        (lambda player: player.hear(3, -20).card(CardState.WAITING), "The sound stopped"),
    ],
)
def test_a_check_that_cannot_tell_says_why_and_changes_nothing(player, finish, words):
    finish(player.menu("Sound check").push().hear(5, -40))
    assert words in " ".join(player.screen.lines)
    assert player.push().screen.title == "Menu"
    assert player.settings["bleed_guard"] == "auto"


def test_no_or_going_back_changes_nothing(player):
    player.menu("Sound check").push().hear(5, -45).hear(6.2, -20).push()
    player.choose("Sound check").push().hear(2, -45).push(Switch.KNOB3).hear(10, -20)
    assert (player.screen.title, player.settings["bleed_guard"]) == ("Menu", "auto")
