import random
from dataclasses import replace

import pytest

from stomptune.appliance.settings.set_lists import LIST_COUNT, MOST_SONGS, Place, SetList, Song
from stomptune.appliance.ui.screens.draw import draw
from stomptune.appliance.ui.views import Home
from stomptune.drivers.panel.interface import Switch
from tests.appliance.ui.menu.doings import RIVER_ROW, friday, highlighted, home, imported, names, said, songs
from tools.show_scenes import FRIDAY, RIVER


def test_a_list_is_made_from_the_present_sounds_with_no_spelling(player):
    first = player.midi("C0 08").turn(1, 4).turn(2, 1).turn(3, 2).settings
    home(player.menu("Set lists", "New list").push().choose("Add song").push())
    second = player.midi("C0 00").turn(1, 3).settings
    home(player.menu("Set lists", "1  Set 1", "Add song").push())
    assert names(songs(player)) == ["Song 1", "Song 2"]
    assert player.menu("Set lists", "1  Set 1", "Use this list").settings == first
    assert player.menu("Set lists", "Go to song", "2  Song 2").settings == second
    assert player.controller.state.place == Place(0, 1)
    assert player.menu("Set lists", "No set list").controller.state.place is None
    assert player.settings == second


def test_an_offered_name_is_not_one_in_use(player):
    player.store.save_set_list(0, SetList("Set 2", (Song("Song 2"),)))
    assert player.menu("Set lists", "1  Set 2", "Add song").screen.name.strip() == "Song 3"
    assert home(player).menu("Set lists", "New list").screen.name.strip() == "Set 3"


def test_a_new_song_has_the_sound_from_before_a_stray_stomp(singer):
    heard = singer.settings
    friday(singer, "Add song").midi("C0 00").push()
    assert singer.choose("Play song").settings == heard


def test_a_list_is_renamed_copied_and_deleted(singer):
    heard = singer.settings
    friday(singer, "Rename list").turn(3, -1).push().choose("Copy list")
    assert singer.stored().set_lists[2] == replace(FRIDAY, name="riday copy")
    home(singer).menu("Set lists", "1  riday", "Delete list").push()
    assert 0 in singer.stored().set_lists
    assert list(singer.push().agree().stored().set_lists) == [1, 2]
    assert (singer.screen.title, singer.controller.state.place, singer.settings) == ("Set lists", None, heard)


def test_a_song_is_seen_to_move_and_going_back_cancels(singer):
    friday(singer, "1  Open Road", "Move").turn(2, 2)
    assert [row.label for row in singer.screen.rows[:3]] == ["1  Down by the River", "2  Night Bus", "3  Open Road"]
    assert songs(singer.push(Switch.KNOB3)) == FRIDAY.songs
    singer.push().turn(1, 9).push()
    assert names(songs(singer)) == ["Down by the River", "Night Bus", "Last Orders", "Open Road"]
    assert highlighted(singer) == "4  Open Road"


@pytest.mark.parametrize(
    ("edit", "index", "count"),
    [
        (lambda singer: singer.choose("1  Open Road", "Move").turn(1, 2).push(), 0, 4),
        (lambda singer: singer.choose("4  Last Orders", "Move").turn(1, -3).push(), 2, 4),
        (lambda singer: singer.choose(RIVER_ROW, "Move").turn(1, 2).push(), 3, 4),
        (lambda singer: singer.choose("1  Open Road", "Remove").agree(), 0, 3),
        (lambda singer: singer.choose("1  Open Road", "Copy", "This list"), 2, 5),
        (lambda singer: singer.choose(RIVER_ROW, "Copy", "This list"), 1, 5),
        (lambda singer: singer.choose(RIVER_ROW, "Rename").turn(2, 1).push(), 1, 4),
        (lambda singer: singer.choose("3  Night Bus", "Key").turn(2, 1), 1, 4),
        (lambda singer: singer.choose("Add song").push(), 1, 5),
    ],
)
def test_edits_around_the_playing_song_keep_the_place_and_the_sound(singer, edit, index, count):
    heard = friday(singer, RIVER_ROW, "Steps", "2  chorus", "Play step").turn(3, 1).settings
    edit(friday(singer))
    assert (singer.controller.state.place, singer.settings) == (Place(0, index, 1), heard)
    assert (songs(singer)[index].steps, len(songs(singer))) == (RIVER.steps, count)
    assert songs(singer) != FRIDAY.songs


def test_removing_the_playing_song_plays_the_one_that_takes_its_place(singer):
    assert songs(friday(singer, RIVER_ROW, "Remove").push()) == FRIDAY.songs
    assert singer.push().agree().settings["key"] == "A"
    for key in ("D", "G", "G"):
        assert singer.choose(highlighted(singer), "Remove").agree().settings["key"] == key
    assert (songs(singer), singer.controller.state.place, highlighted(singer)) == ((), Place(0), "Add song")


def test_a_song_is_copied_to_another_list(singer):
    assert "song 1 of Wedding" in said(friday(singer, RIVER_ROW, "Copy", "2  Wedding"))
    assert (songs(singer, 1), songs(singer)) == ((RIVER,), FRIDAY.songs)


def test_the_playing_songs_key_scale_and_tempo_are_heard_and_undo_nothing(singer):
    heard = singer.settings
    friday(singer, RIVER_ROW).highlight("Key").turn(2, 1).highlight("Scale").turn(3, 1).choose("Tempo").turn(1, 2)
    texts = {"key": "F", "scale": "minor", "tempo_bpm": "98"}
    assert (songs(singer)[1].texts, singer.settings) == (texts, heard.changed(texts))


def test_a_drawn_scale_follows_the_songs_key_and_outlasts_a_turn_past_it(player):
    home(player.turn(2, 1).menu("Draw a scale").turn(1, 2).push())
    drawn = list(player.patches[-1].note_roles)
    player.menu("Set lists", "New list").push().choose("Add song").push()
    player.highlight("Scale").turn(2, -2).highlight("Key").turn(2, 2).highlight("Scale").turn(2, 2).choose("Play song")
    assert list(player.patches[-1].note_roles) == drawn[-2:] + drawn[:-2]


@pytest.mark.parametrize(
    ("labels", "limit"),
    [
        (["New list"], "16 set lists"),
        (["1  Friday", "Copy list"], "16 set lists"),
        (["2  All", "Add song"], "100 songs"),
        (["2  All", "1  One", "Copy", "This list"], "100 songs"),
        (["1  Friday", RIVER_ROW, "Copy", "2  All"], "100 songs"),
    ],
)
def test_a_limit_is_explained_and_nothing_changes(singer, labels, limit):
    for slot in range(1, LIST_COUNT):
        singer.store.save_set_list(slot, SetList("All", (Song("One"),) * (MOST_SONGS if slot == 1 else 0)))
    before = singer.store.set_lists
    assert limit in said(singer.menu("Set lists", *labels))
    assert singer.push().stored().set_lists == before


@pytest.mark.parametrize("new", [None, SetList("Friday"), replace(FRIDAY, songs=FRIDAY.songs[::-1])])
@pytest.mark.parametrize(
    "labels", [[], ["Add song"], ["Delete list"], [RIVER_ROW, "Remove"], [RIVER_ROW, "Steps", "3  last chorus", "Key"]]
)
def test_an_import_closes_the_pages_of_the_list_that_it_changed(singer, new, labels):
    imported(friday(singer, *labels), lambda other: other.save_set_list(0, new))
    assert "import has changed" in said(singer)
    assert singer.agree().screen.title == "Set lists"
    assert singer.stored().set_lists.get(0) == new


def test_an_import_of_another_list_disturbs_nothing(singer):
    imported(friday(singer, RIVER_ROW, "Remove"), lambda other: other.save_set_list(5, FRIDAY)).agree()
    assert (len(songs(singer)), songs(singer, 5)) == (3, FRIDAY.songs)


def test_the_highlight_stays_on_its_list_and_a_new_list_replaces_no_imported_one(singer):
    singer.menu("Set lists").highlight("New list")
    imported(singer, lambda other: other.save_set_list(2, SetList("Third"))).push()
    imported(singer, lambda other: other.save_set_list(3, SetList("Fourth"))).push()
    assert names(singer.stored().set_lists.values()) == ["Friday", "Wedding", "Third", "Fourth", "Set 4"]


@pytest.mark.parametrize("seed", range(4))
def test_random_hands_feet_and_imports_break_nothing(singer, seed):
    dice = random.Random(seed)
    for _ in range(400):
        if isinstance(singer.screen, Home) or getattr(singer.screen, "title", "") == "Menu":
            singer.controller._menu.close()
            singer.menu("Set lists")
        roll = dice.random()
        if roll < 0.45:
            singer.turn(dice.choice((1, 1, 1, 2)), dice.choice((-1, 1, 1, 2, 3, 4)), seconds_each=0.1)
        elif roll < 0.99:
            singer.push(dice.choice([Switch.KNOB1] * 8 + [Switch.KNOB3, Switch.RIGHT]))
        else:
            new = replace(FRIDAY, songs=FRIDAY.songs[: dice.randrange(5)])
            imported(singer, lambda other, new=new: other.save_set_list(0, new))
        draw(singer.controller.view())
    assert singer.stored().set_lists == singer.store.set_lists
