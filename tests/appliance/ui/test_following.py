"""A followed key on the display, in a show, and under the player's hands."""

from contextlib import closing
from dataclasses import replace

import pytest

from stomptune.appliance.midi.binding import Binding, Control
from stomptune.appliance.midi.midi_setup import MidiSetup
from stomptune.appliance.settings.set_lists import SetList
from stomptune.appliance.shared_memory import CardState
from stomptune.appliance.storage.store import open_store
from stomptune.appliance.ui.views import Following, Notice
from stomptune.drivers.panel.interface import Switch
from testkit.player import player_fixture  # noqa: F401
from testkit.show import THREE_SONGS

DAYLIGHT, SLOW_TRAIN, ENCORE = THREE_SONGS.songs


def shown(player):
    return f"{player.screen.key} {player.screen.scale}"


def knobs(settings):
    return settings["key"], settings["scale"], settings["follow"]


@pytest.fixture
def band(player):
    return player.set(follow="guitar", key="G", scale="dorian").finds("Ab major", "C#:maj")


@pytest.fixture
def show(player):
    return player.set(follow="guitar").start_show(THREE_SONGS).finds("Ab major")


def test_the_knobs_key_shows_until_one_is_found(player):
    assert player.finds("Ab major").screen.follow is None
    assert shown(player) == "C chromatic"
    assert player.set(follow="guitar").wait(1).screen.follow == Following("guitar")
    assert shown(player) == "C chromatic"
    assert player.finds("Ab major", "C#:maj", keys=2).screen.follow == Following("guitar", True, False, "D♭")
    assert shown(player) == "A♭ major"
    assert player.finds("Ab major").screen.follow.is_sure


def test_notes_are_spelt_for_the_followed_key(band):
    band.status.meters.voice_notes[0] = 68
    tuner = band.finds("E major").sing(63, 63).screen.tuner
    assert (tuner.sung, tuner.voice_notes[0], band.controller.note_names[3]) == ("D♯4", "G♯4", "D#")


def test_the_first_note_is_the_followed_root_and_the_engine_keeps_the_knobs_key(band):
    roles = list(band.patches[-1].note_roles)
    assert band.switch(Switch.FOURTH, True).wait(1).screen.notice.text == "A♭3"
    assert band.patches[-1].first_note_hz == pytest.approx(207.65, abs=0.01)
    assert band.finds("A minor").patches[-1].first_note_hz == pytest.approx(220)
    assert list(band.patches[-1].note_roles) == roles


def test_a_silent_source_is_said_for_as_long_as_it_lasts(band):
    assert band.finds("Ab major", is_silent=True).screen.follow.trouble == "Guitar is silent"
    assert shown(band) == "G dorian"
    assert band.wait(3600).screen.text == "Guitar is silent"
    assert shown(band.finds("D major")) == "D major"


@pytest.mark.parametrize(
    ("texts", "mend"),
    [
        ({}, "change the source"),
        ({"guitar_input": "3"}, "to auto"),
        ({"follow": "off", "guitar_out": "right"}, "out off"),
    ],
)
def test_a_missing_input_is_a_fault_with_its_mend(band, texts, mend):
    band.status.lacks_guitar_input = True
    assert mend in " ".join(band.set(**texts).wait(1).screen.lines)
    assert shown(band.push()) == "G dorian"
    assert band.settings["follow"] == "off" or band.screen.follow.trouble == "No second input"
    band.status.lacks_guitar_input = False
    assert not band.wait(1).screen.fault


def test_a_guitar_on_the_right_is_a_caution(player):
    assert player.set(guitar_out="right").screen.cautions == ("Guitar right",)


def test_meters_of_a_stopped_sound_or_another_source_are_not_shown(band):
    assert shown(band.card(CardState.STARTING)) == "G dorian"
    assert shown(band.card(CardState.RUNNING)) == "A♭ major"
    assert shown(band.set(follow="voice").wait(1)) == "G dorian"


def test_an_earlier_process_s_findings_are_not_taken_for_new_ones(player):
    player.status.meters.follow_epoch = player.status.meters.key_count = 1
    assert not player.wait(1).set(follow="voice").wait(1).screen.follow.has_key


def test_a_followed_key_reaches_neither_the_flash_nor_a_preset(band):
    band.menu("Presets", "Save").push().push().choose("Sound, key and scale").wait(30)
    stored = band.stored()
    assert knobs(stored.state.settings) == ("G", "dorian", "guitar")
    assert stored.presets[band.controller.state.preset_slot].texts["key"] == "G"


@pytest.mark.parametrize(
    ("act", "key", "scale"),
    [
        (lambda player: player.turn(1, 3), "B", "major"),
        (lambda player: player.turn(2, 1), "Ab", "minor"),
        (lambda player: player.midi("B0 66 00"), "C", "major"),
        (lambda player: player.set(key="C").midi("B0 66 00"), "C", "major"),
        (lambda player: player.midi("B0 67 00"), "Ab", "chromatic"),
    ],
)
def test_a_key_or_scale_takes_over_from_the_followed_key(band, act, key, scale):
    assert knobs(act(band).settings) == (key, scale, "off")
    assert band.screen.notice.caption == "Follow is now off"
    assert band.patches[-1].follows == 0
    assert band.wait(6).turn(1, 1).screen.notice is None


def test_the_retune_knob_does_not_take_over(band):
    assert knobs(band.turn(3, 1).settings) == ("G", "dorian", "guitar")


def test_with_nothing_found_taking_over_starts_from_the_knobs(player):
    assert player.set(follow="voice", scale="minor").turn(1, 2).screen.notice == Notice("Follow is now off", "D minor")


def test_undoing_a_stray_cc_follows_again(band):
    assert knobs(band.midi("B0 66 00").push(Switch.KNOB3).settings) == ("G", "dorian", "guitar")


def test_taking_over_keeps_note_edits_but_not_a_drawn_scale(band):
    assert band.set(note_b="leave").turn(1, 1).settings["note_b"] == "leave"
    assert band.set(follow="guitar", scale="custom").finds("D major").turn(1, 1).settings["note_b"] == "scale"


def test_the_menu_shows_the_followed_key_and_drawing_takes_over(band):
    assert band.menu("Scale").screen.rows[0].value == "A♭"
    band.push(Switch.KNOB3).choose("Draw a scale").push()
    assert knobs(band.settings) == ("Ab", "custom", "off")
    assert [note for note in range(12) if band.patches[-1].note_roles[note]] == [0, 1, 3, 5, 7, 10]


def imported(player, *songs):
    path = player.wait(30).folder / "friday.toml"
    with closing(open_store(player.folder / "laptop")) as laptop:
        laptop.save_set_list(0, replace(THREE_SONGS, songs=songs))
        laptop.export_presets(path)
    with closing(open_store(player.folder)) as other:
        other.import_file(path)
    return player.wait(3).wait(3).wait(3)


def by_midi(player):
    player.store.change_midi_setup(lambda _: MidiSetup((Binding(Control(80), "next_song"),)))
    return player.midi("B0 50 7F")


def in_song(player, song, *labels):
    return player.menu("Set lists", "1  Friday", song, *labels)


@pytest.mark.parametrize(
    "go",
    [
        lambda player: player.push(Switch.RIGHT).push(Switch.RIGHT),
        by_midi,
        lambda player: in_song(player, "2  Slow train home", "Play song"),
        lambda player: in_song(player, "1  Daylight", "Remove").agree().push(seconds=2),
        lambda player: imported(player, SLOW_TRAIN, ENCORE),
    ],
)
def test_another_song_starts_in_its_own_key(show, go):
    epoch = show.patches[-1].follow_epoch
    assert shown(go(show).wait(1)) == "E major"
    assert show.patches[-1].follow_epoch not in (0, epoch)
    assert shown(show.finds("D minor")) == "D minor"


@pytest.mark.parametrize(
    "stay",
    [
        lambda player: player,
        lambda player: in_song(player, "1  Daylight", "Move").turn(1, 1).push().push(seconds=2),
        lambda player: in_song(player, "1  Daylight", "Rename").turn(2, 1).push().push(seconds=2),
        lambda player: imported(player, ENCORE, DAYLIGHT),
    ],
)
def test_the_same_song_keeps_what_was_found(show, stay):
    assert stay(show).push(Switch.RIGHT).wait(1).controller.state.place.step == 1
    assert shown(show) == "A♭ major"


def test_a_new_song_takes_the_key_on_show(band):
    band.store.save_set_list(0, SetList("Friday"))
    band.menu("Set lists", "1  Friday", "Add song").finds("D minor").push()
    texts = band.store.set_lists[0].songs[0].texts
    assert (texts["key"], texts["scale"]) == ("Ab", "major")
    assert knobs(band.settings) == ("G", "dorian", "guitar")
