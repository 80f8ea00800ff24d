"""Walking a set list by foot."""

from dataclasses import replace

import pytest

from stomptune.appliance.midi.binding import Binding, Control
from stomptune.appliance.midi.midi_setup import MidiSetup
from stomptune.appliance.settings.presets import Preset
from stomptune.appliance.settings.set_lists import Place, SetList, Song, Step
from stomptune.appliance.storage.preset_file import PresetFile, write_preset_file
from stomptune.appliance.storage.store import open_store
from stomptune.appliance.ui.views import SongCard
from stomptune.drivers.panel.interface import Switch
from testkit.player import Player, player_fixture  # noqa: F401
from testkit.show import THREE_SONGS

STEPS = [(0, 0), (0, 1), (1, 0), (1, 1), (1, 2), (2, 0)]


def where(player):
    return player.controller.state.place[1:]


def after_taps(player, count):
    player.start_show(THREE_SONGS)
    for _ in range(count):
        player.push(Switch.RIGHT)
    return player


def test_the_footswitch_walks_only_the_list_and_stops_at_its_ends(player):
    assert after_taps(player, 0).both().screen.notice.text == "Start of set"
    assert [where(player), *(where(player.push(Switch.RIGHT)) for _ in range(5))] == STEPS
    before = player.controller.state
    assert player.push(Switch.RIGHT).screen.notice.text == "End of set"
    assert player.controller.state == before


@pytest.mark.parametrize("taps", range(5))
def test_one_tap_too_many_is_mended_by_one_back_to_the_very_same_sound(player, taps):
    before = after_taps(player, taps).wait(60).controller.state
    assert player.push(Switch.RIGHT).wait(3).both().controller.state == before


def test_later_on_one_gesture_goes_back_a_whole_song(player):
    assert where(after_taps(player, 5).wait(6).both()) == (1, 0)
    assert where(player.both()) == (0, 0)


def test_songs_can_be_skipped_whole(player):
    after_taps(player, 0).set(fourth_tap="next_song")
    assert where(player.push(Switch.FOURTH).push(Switch.RIGHT)) == (1, 1)
    assert where(player.push(Switch.THIRD, 1).push(Switch.RIGHT)) == (0, 1)
    assert where(player.push(Switch.THIRD, 1)) == (0, 0)


def test_each_step_brings_its_sound_key_tempo_and_harmony(player):
    heard = []
    for taps in range(6):
        settings = after_taps(player, taps).settings
        heard.append(" ".join(settings.text(name) for name in ("key", "scale", "tempo_bpm", "voice1", "harmony")))
    assert heard == [
        "C major 96 +3rd off",
        "C major 96 +3rd on",
        "E major 72 off on",
        "E major 72 off on",
        "F major 72 off on",
        "F minor_pentatonic 72 off on",
    ]


def test_harmony_that_the_singer_turned_off_stays_off(player):
    assert after_taps(player, 2).push(Switch.RIGHT, 1).push(Switch.RIGHT).settings["harmony"] == "off"


def test_the_display_names_this_song_its_step_and_the_next_song(player):
    screen = after_taps(player, 3).screen
    assert (screen.song, screen.preset) == (SongCard("Slow train home", "2/3", "72 bpm", "Encore"), "2/3 bridge")
    assert not screen.preset_edited and player.turn(1, 1).screen.preset_edited
    assert player.midi("C0 02").screen.preset == "2/3 pop"
    assert player.push(Switch.RIGHT).push(Switch.RIGHT).screen.song == SongCard("Encore", "3/3")


def test_stepping_ends_talk_but_the_end_of_the_set_does_not(player):
    assert after_taps(player, 4).both(1).push(Switch.RIGHT).settings["talk"] == "off"
    assert player.both(1).push(Switch.RIGHT).settings["talk"] == "on"


def test_a_step_is_saved_at_once(player):
    assert after_taps(player, 0).wait(9).wait(9).push(Switch.RIGHT).stored().state.place == Place(0, 0, 1)


def test_a_locked_panel_and_a_learnt_cc_still_walk_the_list(player):
    player.store.change_midi_setup(lambda _: MidiSetup((Binding(Control(80), "next"),)))
    assert where(after_taps(player, 0).push(seconds=2).push(Switch.RIGHT).midi("B0 50 7F").midi("B0 50 00")) == (1, 0)


def test_an_import_keeps_the_place_on_the_song_and_the_sound_as_it_is(player, tmp_path):
    before = after_taps(player, 4).wait(0).settings
    reordered = replace(THREE_SONGS, songs=THREE_SONGS.songs[1:])
    write_preset_file(tmp_path / "show.toml", PresetFile(set_lists={0: reordered}))
    open_store(player.folder).import_presets(tmp_path / "show.toml")
    assert (where(player.wait(3).wait(0)), player.settings) == ((0, 2), before)


def test_from_beyond_the_end_of_a_shortened_list_a_tap_goes_to_its_last_song(player):
    after_taps(player, 5).store.save_set_list(0, replace(THREE_SONGS, songs=THREE_SONGS.songs[:2]))
    assert where(player.push(Switch.RIGHT)) == (1, 0)


def test_an_empty_list_says_so_and_a_deleted_one_gives_the_presets_back(player):
    assert player.start_show(SetList("Empty")).push(Switch.RIGHT).screen.notice.text == "No songs"
    player.store.save_set_list(0, None)
    assert player.push(Switch.RIGHT).controller.state.preset_slot == 0


def test_a_step_whose_preset_is_gone_keeps_the_sound_takes_the_key_and_says_so(player):
    player.set(retune_ms="77").start_show(SetList("", (Song("One", {"key": "G", "scale": "minor"}, (Step("", 40),)),)))
    assert (player.settings["retune_ms"], player.settings["key"], player.screen.preset) == (77, "G", "no preset 41")


def test_a_song_with_no_key_takes_its_presets_or_none_and_never_the_last_songs(player):
    player.store.save_preset(40, Preset("in D", {"key": "D", "scale": "minor"}))
    player.start_show(SetList("", (THREE_SONGS.songs[1], Song("Free"), Song("Own", steps=(Step("", 40),)))))
    player.set(fourth_tap="next_song")
    assert player.push(Switch.FOURTH).settings["scale"] == "chromatic"
    assert (player.push(Switch.FOURTH).settings["key"], player.settings["scale"]) == ("D", "minor")


@pytest.mark.parametrize("is_running", [True, False])
@pytest.mark.parametrize("name", ["Slow train home", "Another song"])
def test_after_an_import_the_key_is_that_of_the_song_on_the_display(player, tmp_path, name, is_running):
    after_taps(player, 2).set(talk="on").wait(0).wait(4)
    song = Song(name, {"key": "Bb", "scale": "minor"}, (Step(slot=2),))
    write_preset_file(tmp_path / "show.toml", PresetFile(set_lists={0: SetList("Saturday", (song,))}))
    open_store(player.folder).import_presets(tmp_path / "show.toml")
    screen = (player.wait(3).wait(0) if is_running else Player(player.folder)).screen
    assert (screen.song.name, screen.key, screen.scale, screen.preset) == (name, "B♭", "minor", "pop")
    assert screen.talking and not screen.preset_edited


def test_a_step_ends_talk_even_under_a_foot_that_is_still_on_bypass(player):
    after_taps(player, 0).both(1).switch(Switch.LEFT, True).wait(1).push(Switch.RIGHT).switch(Switch.LEFT, False)
    assert (player.settings["talk"], player.settings["correction"]) == ("off", "on")


def test_a_step_taken_just_after_an_import_follows_its_song_into_the_new_list(player, tmp_path):
    after_taps(player, 1).wait(0).wait(4).wait(0)
    reordered = replace(THREE_SONGS, songs=THREE_SONGS.songs[1:])
    write_preset_file(tmp_path / "show.toml", PresetFile(set_lists={0: reordered}))
    open_store(player.folder).import_presets(tmp_path / "show.toml")
    screen = player.push(Switch.RIGHT).wait(0).wait(0).screen
    assert (screen.song.name, screen.key, screen.scale) == ("Slow train home", "E", "major")
