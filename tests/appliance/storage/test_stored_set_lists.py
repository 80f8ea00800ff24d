"""Set lists and the place in them, through saves, late partitions, imports and other releases."""

import errno
import json
import zlib
from dataclasses import replace

import pytest

from stomptune.appliance.settings.presets import FACTORY_PRESETS, Preset
from stomptune.appliance.settings.set_lists import LIST_COUNT, MOST_SONGS, MOST_STEPS, Place, SetList, Song, Step
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage import store_format
from stomptune.appliance.storage.backup import Backup
from stomptune.appliance.storage.store import PedalState, Store, open_store
from stomptune.drivers.system.fake_flash import FakeFlash
from stomptune.drivers.system.flash import LARGEST_FLASH_FILE_BYTES

SLOT = len(FACTORY_PRESETS)
MINE, NEW = Preset("Mine", {"retune_ms": "7"}), Preset("New", {"amount": "50"})
STEPS = (Step("verse", SLOT), Step("chorus", None, {"harmony": "on"}))
GIG = SetList("Gig", (Song("One", {"key": "E", "scale": "minor"}), Song("Two", steps=STEPS)))
OTHER = SetList("Other", (Song("Three", steps=(Step(slot=SLOT),)),))
PLACE = Place(0, 1, 1)


@pytest.fixture
def flash():
    flash = FakeFlash()
    store = Store(flash)
    store.save_preset(SLOT, MINE)
    store.save_set_list(0, GIG)
    store.remember(PedalState(place=PLACE))
    store.close()
    return flash


def typed(tmp_path, *songs):
    path = tmp_path / "typed.toml"
    path.write_text('[list.1]\nname = "Typed"\n' + "".join(f'[[song]]\nname = "{name}"\n' for name in songs))
    return path


def test_lists_and_the_place_come_back_until_they_are_removed(flash):
    store = Store(flash)
    assert (store.set_lists, store.state.place) == ({0: GIG}, PLACE)
    store.save_set_list(0, None)
    store.remember(PedalState())
    store.close()
    assert (Store(flash).set_lists, Store(flash).state.place) == ({}, None)


def test_the_store_is_version_2_only_while_it_has_set_lists(flash):
    assert b" version=2\n" in flash.files["store-a"]
    store = Store(flash)
    store.save_set_list(0, None)
    store.close()
    assert b" version=1\n" in flash.files["store-a"]


def test_a_factory_reset_erases_lists_and_the_place(flash):
    store = Store(flash)
    store.save_set_list(1, OTHER)
    store.factory_reset()
    assert not store.set_lists
    store.close()
    assert (Store(flash).set_lists, Store(flash).state.place) == ({}, None)


@pytest.mark.parametrize("indent", [None, 0, 2])
def test_what_another_release_stored_is_kept_however_it_is_laid_out(flash, indent):
    body = json.loads(flash.files["store-a"].partition(b"\n")[2])
    song = body["set_lists"][0]["songs"][1]
    body["set_lists"][0]["venue"], song["lyrics"], song["steps"][0]["bars"] = "pub", ["la"], 8
    song["settings"]["swing"], song["steps"][0]["settings"]["detector"] = "60", "oracle"
    checked = f"version=2\n{json.dumps(body, indent=indent)}\n".encode()
    flash.files = dict.fromkeys(flash.files, b"stomptune crc32=%08x " % zlib.crc32(checked) + checked)
    store = Store(flash)
    assert store.set_lists[0].songs[1].steps[0].texts == {}
    store.save_set_list(0, replace(store.set_lists[0], name="Renamed"))
    store.close()
    assert json.loads(flash.files["store-a"].partition(b"\n")[2])["set_lists"] == [
        body["set_lists"][0] | {"name": "Renamed"}
    ]


@pytest.mark.parametrize(("chosen", "place"), [(None, PLACE._replace(set_list=1)), (Place(0), Place(0))])
def test_on_a_late_partition_unseen_lists_move_and_keep_their_sounds_and_place(flash, chosen, place):
    bare = FakeFlash()
    bare.write_errno = errno.EROFS
    store = Store(bare)
    store.save_preset(SLOT, NEW)
    store.save_set_list(0, OTHER)
    store.remember(PedalState(place=chosen))
    store.flush()
    bare.files, bare.write_errno = flash.files, None
    store.close()
    after = Store(bare)
    assert [each.name for each in after.set_lists.values()] == ["Other", "Gig"]
    assert [after.presets[each.songs[-1].steps[0].slot] for each in after.set_lists.values()] == [NEW, MINE]
    assert after.state.place == place


@pytest.mark.parametrize(("slot", "names"), [(3, {0: "Typed", 3: "Other"}), (0, {0: "Other", 1: "Typed"})])
def test_an_import_and_an_edit_on_the_pedal_both_survive(flash, tmp_path, slot, names):
    pedal = Store(flash)
    pedal.save_set_list(slot, OTHER)
    Store(flash).import_presets(typed(tmp_path, "One"))
    pedal.close()
    assert {slot: each.name for slot, each in Store(flash).set_lists.items()} == names


@pytest.mark.parametrize(("songs", "place"), [(("a", "b", "Two"), Place(0, 2, 0)), (("a", "b"), Place(0)), ((), None)])
def test_the_place_follows_its_song_through_an_import(flash, tmp_path, songs, place):
    Store(flash).import_presets(typed(tmp_path, *songs))
    assert Store(flash).state.place == place


def test_a_step_of_the_show_converts_no_list_again(flash, monkeypatch):
    store = Store(flash)
    store.remember(PedalState(place=Place(0)))
    store.flush()
    monkeypatch.setattr(store_format, "_song", None)
    store.remember(PedalState(place=Place(0, 1)))
    store.close()
    assert (store.fault, Store(flash).state.place) == (None, Place(0, 1))


def test_the_export_to_a_card_brings_the_lists_to_a_fresh_one(flash, tmp_path):
    path, fresh = tmp_path / "presets.toml", FakeFlash()
    Backup(path, flash, lambda content: path.write_bytes(content) and None).export(Store(flash))
    assert Backup(path, fresh, print).restore_if_fresh()
    assert Store(fresh).set_lists == {0: GIG}


def test_the_most_lists_songs_and_steps_save_open_export_and_import(tmp_path):
    steps = tuple(Step(f"verse {number}", number % SLOT, {"harmony": "on"}) for number in range(MOST_STEPS))
    songs = tuple(Song(f"Song {number}", {"key": "E", "scale": "minor"}, steps) for number in range(MOST_SONGS))
    set_lists = {slot: SetList(f"List {slot}", songs) for slot in range(LIST_COUNT)}
    store = open_store()
    for slot, set_list in set_lists.items():
        store.save_set_list(slot, set_list)
    store.close()
    path = tmp_path / "presets.toml"
    assert [open_store().export_presets(path) for _ in range(2)] == [None, None]
    open_store(tmp_path / "other").import_presets(path)
    assert open_store(tmp_path / "other").set_lists == set_lists


@pytest.mark.parametrize(
    ("unreadable", "words"),
    [
        (SetList("Huge", later_fields={"notes": "x" * LARGEST_FLASH_FILE_BYTES}), "too big"),
        (SetList("Broken", (Song("a", steps=(Step(slot=999),)),)), "unexpected"),
    ],
)
def test_the_store_never_writes_what_it_cannot_read_back(flash, unreadable, words):
    store, before = Store(flash), dict(flash.files)
    store.save_set_list(1, unreadable)
    store.flush()
    assert words in store.fault and flash.files == before
    store.save_set_list(1, OTHER)
    store.close()
    assert (store.fault, Store(flash).set_lists) == (None, {0: GIG, 1: OTHER})


def test_a_song_played_before_the_partition_appears_keeps_its_key_and_sound():
    flash, bare = FakeFlash(), FakeFlash()
    earlier = Store(flash)
    earlier.remember(PedalState(Settings().changed({"key": "E", "lead_db": "off", "talk": "on"})))
    earlier.close()
    bare.write_errno = errno.EROFS
    store, live = Store(bare), PedalState(Settings().changed({"key": "C", "scale": "major"}), place=Place(0))
    store.save_set_list(0, OTHER)
    store.remember(live)
    store.flush()
    bare.files, bare.write_errno = flash.files, None
    store.close()
    assert store.catch_up(live) == Store(bare).state == live
