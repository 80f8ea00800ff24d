from dataclasses import replace

import pytest

from stomptune.appliance.settings.set_lists import MOST_STEPS, Place, SetList, Song, Step
from tests.appliance.ui.menu.doings import friday, highlighted, home, imported, names, said, songs, step
from tools.show_scenes import RIVER


def steps(player):
    return songs(player)[1].steps


def with_steps(player, *rows):
    player.store.save_set_list(0, SetList("Friday", (Song("First"), replace(RIVER, steps=rows))))
    return player


def test_a_step_is_added_from_the_present_sound(singer):
    heard = singer.midi("C0 07").turn(3, 2).settings
    step(singer, "Add step", "bridge")
    assert (highlighted(singer), singer.settings, singer.controller.state.place) == ("4  bridge", heard, Place(0, 1))
    home(singer).menu("Set lists", "Go to song", "1  Open Road")
    assert step(singer, "4  bridge", "Play step").settings == heard


@pytest.mark.parametrize(("answer", "key"), [("Song's: A minor", "A"), ("Present: E major", "E")])
def test_a_step_added_in_another_key_asks_which_is_meant(singer, answer, key):
    friday(singer, "3  Night Bus", "Steps", "Add step", "Spell a name").turn(3, -1).push()
    assert highlighted(singer) == "Song's: A minor"
    assert singer.choose(answer, "2  horus", "Play step").settings["key"] == key
    assert "tempo_bpm" not in songs(singer)[2].steps[1].texts


def test_edits_to_the_playing_step_are_heard_and_do_not_end_talk(singer):
    singer.controller._editor.set("talk", "on")
    assert step(singer, "1  verse", "Sound", "1  hard").settings["retune_ms"] == 0
    assert singer.highlight("Key").turn(2, 2).settings["key"] == "F#"
    assert singer.turn(2, -2).settings["key"] == "E"
    singer.highlight("Harmony")
    for detents, shown, heard in ((-1, "as is", "on"), (1, "off", "off"), (1, "on", "on")):
        assert singer.turn(2, detents).settings["harmony"] == heard
        assert singer.screen.rows[singer.screen.selected].value == shown
    assert (steps(singer)[0], singer.settings["talk"]) == (Step("verse", 0, {"harmony": "on"}), "on")


def test_edits_to_another_step_are_not_heard(singer):
    heard = singer.settings
    step(singer, "2  chorus", "Sound", "1  hard").highlight("Key").turn(2, 1).choose("Rename", "solo")
    assert (steps(singer)[1], singer.settings) == (Step("solo", 0, {"harmony": "on", "key": "F"}), heard)


def test_the_present_sound_replaces_a_steps_after_asking_and_only_another_sound_drops_its_changes(singer):
    assert steps(step(singer, "2  chorus", "Use present sound").push()) == RIVER.steps
    taken = Step("chorus", 1, {"harmony": "off", "retune_ms": singer.settings.text("retune_ms")})
    assert steps(singer.push().agree())[1] == taken
    assert singer.highlight("Sound").screen.rows[1].value == "natural*"
    assert steps(singer.push().push())[1] == taken
    assert steps(singer.choose("Sound", "3  pop"))[1] == Step("chorus", 2, {"harmony": "off"})


@pytest.mark.parametrize(
    ("edit", "order", "index"),
    [
        (lambda singer: step(singer, "1  a", "Move").turn(1, 2).push(), "bcad", 0),
        (lambda singer: step(singer, "2  b", "Move").turn(1, 2).push(), "acdb", 3),
        (lambda singer: step(singer, "1  a", "Remove").agree(), "bcd", 0),
    ],
)
def test_steps_keep_their_sounds_and_the_place_when_others_move(singer, edit, order, index):
    with_steps(singer, Step("a", 0), Step("b"), Step("c", 8), Step("d"))
    heard = step(singer, "2  b", "Play step").turn(3, 1).settings
    song = songs(edit(singer))[1]
    assert names(song.steps) == list(order)
    assert [song.slot_at(at) for at in range(len(order))] == [0 if name in "ab" else 8 for name in order]
    assert (singer.controller.state.place, singer.settings) == (Place(0, 1, index), heard)


def test_removing_the_playing_step_plays_the_next_and_ends_its_harmony_off(singer):
    step(with_steps(singer, RIVER.steps[0], Step("chorus", 8)), "1  verse", "Remove").agree()
    state = singer.controller.state
    assert (state.place, state.preset_slot, state.settings["harmony"]) == (Place(0, 1, 0), 8, "on")
    assert "needs one step" in said(singer.choose("1  chorus", "Remove"))


def test_a_seventeenth_step_is_refused(singer):
    assert "16 steps" in said(step(with_steps(singer, *[Step()] * MOST_STEPS), "Add step"))
    assert len(steps(singer.push())) == MOST_STEPS


def test_a_sound_that_is_gone_is_shown_as_empty(singer):
    assert step(with_steps(singer, Step("a", 40)), "1  a").screen.rows[1].value == "41 (empty)"
    assert highlighted(singer.choose("Sound")) == "41  (empty)"


def test_the_choice_of_sounds_closes_if_an_import_changes_them(singer):
    step(singer, "1  verse", "Sound")
    imported(singer, lambda other: other.save_preset(2, other.presets[0]))
    assert "changed the presets" in said(singer)
    assert singer.push().push().screen.title == "Sound"
