import pytest

from stomptune.appliance.settings.presets import FACTORY_PRESETS, SCALE_SETTINGS, Preset, factory_bank
from stomptune.drivers.panel.interface import Switch
from tests.appliance.ui.menu.doings import imported, said
from tools.show_scenes import with_backup


@pytest.mark.parametrize("held", [{}, {"key": "Eb"}, {"key": "A", "scale": "custom", "note_c": "tune"}])
def test_three_pushes_save_over_the_preset_in_use_and_keep_its_name_and_key(player, held):
    player.store.save_preset(20, Preset("Ballad", held))
    player.midi("C0 14").turn(1, 2).turn(2, -1).turn(3, 1)
    heard = player.settings
    saved = player.push().highlight("Save to").push().turn(1, 1).push().stored().presets[20]
    assert (saved.name, saved.texts["retune_ms"], player.settings) == ("Ballad", "22", heard)
    assert {name: text for name, text in saved.texts.items() if name in SCALE_SETTINGS} == held


def test_pushes_alone_save_nothing(player):
    player.midi("C0 01").turn(3, 1).menu("Save to")
    for _ in range(5):
        assert player.push().stored().presets[1] == FACTORY_PRESETS[1]


def test_with_no_preset_in_use_it_offers_an_empty_slot(player):
    screen = player.menu("Save to").screen
    assert screen.rows[screen.selected].label == f"{len(FACTORY_PRESETS) + 1}  (empty)"


def test_a_stomp_during_the_question_saves_nothing(player):
    player.midi("C0 01").menu("Save to").turn(1, 1).push(Switch.RIGHT)
    assert "nothing was saved" in said(player)
    assert player.push().stored().presets == factory_bank()


@pytest.mark.parametrize("labels", [["Save to"], ["Presets", "Reset one", "2  natural"]])
def test_a_preset_imported_during_the_question_is_safe(player, labels):
    new = Preset("New", {"amount": "5"})
    imported(player.midi("C0 01").menu(*labels), lambda other: other.save_preset(1, new))
    assert player.agree().stored().presets[1] == new


@pytest.mark.parametrize(
    ("ask", "warning"),
    [
        (lambda singer: singer.menu("Save to"), "In 3 songs: Open Road"),
        (lambda singer: singer.menu("Presets", "Reset one", "1  hard"), "In 1 song: Night Bus"),
        (lambda singer: singer.menu("Presets", "Save", "1  hard").push().push(), "In 1 song: Night Bus"),
        (lambda singer: singer.menu("Presets", "Reset one", "3  pop"), "3  pop"),
    ],
)
def test_the_question_counts_the_songs_that_use_the_preset(singer, ask, warning):
    assert (ask(singer).screen.subject, singer.screen.yes) == (warning, False)


@pytest.mark.parametrize("label", ["Factory reset", "Import from card"])
def test_the_questions_that_take_set_lists_say_so(player, label):
    screen = with_backup(player).menu("Presets", label).screen
    assert "set lists" in f"{screen.question} {screen.subject}"
