"""Names from the computer's keyboard."""

import pygame
import pytest

from stomptune.appliance.ui.gestures import Twist
from stomptune.appliance.ui.menu.pages import NamePage
from stomptune.simulator.typist import shortcut_letter
from tests.simulator.events import key, tap, text, typed


@pytest.fixture
def desk(open_desk):
    desk = open_desk()
    desk.start_renaming("hard")
    return desk


@pytest.mark.parametrize(
    ("events", "name"),
    [
        (typed("Café 23 жb"), "Café 23 жb"),
        ([*tap("END"), *typed("er")], "harder"),
        ([*tap("RIGHT"), *typed("e"), *tap("HOME"), *tap("DELETE"), *typed("b")], "beard"),
        ([*tap("END"), key("BACKSPACE"), *tap("BACKSPACE"), *tap("LEFT"), *typed("e")], "hea"),
        ([*tap("RIGHT") * 9, *typed("y")], "hardy"),
        ([*typed("abcdefghijklmnopqr"), *tap("BACKSPACE"), *typed("z")], "abcdefghijklmnoz"),
        ([*tap("BACKSPACE"), *tap("RIGHT"), *typed("x")], "x"),
        ([text("\t\0")], "hard"),
    ],
)
def test_keys_edit_the_name_and_neither_play_nor_stomp(desk, events, name):
    before = desk.scene.controller.state
    for event in events:
        desk.do([event])
        assert not desk.scene._piano.sounding
    desk.do([key("RETURN"), key("RETURN")])  # held until it repeats
    desk.do([key("RETURN"), key("RETURN", down=False)])
    assert desk.names[0] == name
    assert desk.scene.controller.state == before
    desk.do(tap("SPACE"))
    assert desk.scene.controller.state.settings["correction"] == "off"


def test_escape_goes_back_one_page_and_keeps_the_name(desk):
    desk.do([*typed("x"), key("ESCAPE"), *tap("ESCAPE")])
    assert (desk.scene.controller.page.screen().title, desk.names[0]) == ("Rename", "hard")


def test_a_key_held_from_before_types_nothing_and_is_let_go(open_desk):
    desk = open_desk()
    desk.do([key("A")])
    desk.start_renaming("hard")
    desk.do([key("A"), text("a")])
    assert desk.scene._piano.sounding
    desk.do([key("A", down=False), *tap("RETURN")])
    assert (desk.scene._piano.sounding, desk.names[0]) == ({}, "hard")


def test_slow_typing_keeps_the_menu_open(desk):
    for letter in "slow":
        desk.do(typed(letter), after_seconds=40)
    desk.do(tap("RETURN"))
    assert desk.names[0] == "slow"


def test_a_longer_name_can_be_filled_and_then_turned():
    names = []
    page = NamePage("song", names.append, 24)
    page.type_text("a" * 30)
    assert page.screen().cursor == 23
    page.turn(Twist(1, 1, 1))
    page.select()
    assert names == ["a" * 23 + "b"]


@pytest.mark.parametrize(
    ("letter", "scancode", "mod", "meant"),
    [
        ("ы", pygame.KSCAN_S, pygame.KMOD_LCTRL, "s"),
        ("o", pygame.KSCAN_S, pygame.KMOD_LGUI, "o"),
        ("q", pygame.KSCAN_Q, pygame.KMOD_LCTRL | pygame.KMOD_RALT, None),
    ],
)
def test_shortcuts_on_other_layouts(letter, scancode, mod, meant):
    assert shortcut_letter(pygame.Event(pygame.KEYDOWN, key=ord(letter), scancode=scancode, mod=mod)) == meant


def test_keys_tap_the_tempo_and_switch_the_effects(open_desk):
    desk = open_desk()
    for name in "VVVP":
        desk.do(tap(name), after_seconds=0.6)
    settings = desk.scene.controller.state.settings
    assert (settings["tempo_bpm"], settings["effects"]) == (100, "off")
