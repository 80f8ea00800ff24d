"""What is stored survives a late partition, an error, an older release and a second save."""

import errno
import json
import zlib
from dataclasses import replace

import pytest

from stomptune.appliance.settings import presets
from stomptune.appliance.settings.presets import FACTORY_PRESETS, Preset
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.sound_names import own_presets
from stomptune.appliance.storage.store import PedalState, Store, open_store
from stomptune.cli.main import main
from stomptune.drivers.system.fake_flash import FakeFlash
from stomptune.support.paths import state_folder
from testkit.player import Player

MINE = Preset("Mine", {"retune_ms": "7"})
NEW = Preset("New", {"amount": "50"})
FIRST_EMPTY = len(FACTORY_PRESETS)
STORED = PedalState(Settings().changed({"key": "G", "a4_hz": "442", "range": "alto"}), FIRST_EMPTY, locked=True)
RIG = {"a4_hz": "442", "range": "alto", "tracking": "0.2", "midi_channel": "3", "bleed_guard": "-40"}
RIG |= {"midi_control": "off"}


def changed(state, **texts):
    return replace(state, settings=state.settings.changed(texts))


def fill(store, state=STORED, slot=FIRST_EMPTY):
    store.remember(state)
    store.save_preset(slot, MINE)
    store.close()


def stored_body():
    return json.loads((state_folder() / "store-a").read_text().partition("\n")[2])


@pytest.fixture
def late():
    """A store that opened on a bare, read-only mount point, and a function that mounts the partition."""
    partition, flash = FakeFlash(), FakeFlash()
    fill(Store(partition))
    flash.write_errno = errno.EROFS

    def mount():
        flash.files, flash.write_errno = partition.files, None
        return flash

    return Store(flash), mount


@pytest.fixture
def later_store():
    fill(open_store(), PedalState())
    body = stored_body() | {"light_cues": [[1, 2]]}
    body["state"] |= {"page": 2}
    body["state"]["settings"] |= {"warmth": "4", "detector": "oracle"}
    body["presets"][0] |= {"colour": "red"}
    body["presets"][0]["settings"] |= {"warmth": "3", "shifter": "magic"}
    checked = f"version=1\n{json.dumps(body)}\n".encode()
    for name in ("store-a", "store-b"):
        (state_folder() / name).write_bytes(b"stomptune crc32=%08x " % zlib.crc32(checked) + checked)
    return body


@pytest.mark.parametrize("tries_too_early", [False, True])
def test_after_a_late_partition_only_the_one_change_is_saved(late, tries_too_early):
    store, mount = late
    store.remember(changed(PedalState(), correction="off"))
    if tries_too_early:
        store.flush()
    flash = mount()
    store.close()
    assert Store(flash).state == changed(STORED, correction="off")


def test_the_pedal_takes_up_a_late_partitions_settings(tmp_path):
    player = Player(tmp_path)
    fill(open_store(tmp_path))
    player.wait(3).wait(0)
    assert player.controller.state == STORED


def test_a_preset_saved_before_the_partition_came_spares_the_one_in_its_slot(late):
    store, mount = late
    store.save_preset(FIRST_EMPTY, NEW)
    flash = mount()
    store.close()
    assert own_presets(Store(flash).presets) == {FIRST_EMPTY: NEW, FIRST_EMPTY + 1: MINE}


def test_a_slot_reset_before_the_partition_came_spares_the_unseen_preset(late):
    store, mount = late
    store.save_preset(FIRST_EMPTY, NEW)
    store.reset_preset(FIRST_EMPTY)
    flash = mount()
    store.close()
    assert Store(flash).presets[FIRST_EMPTY] == MINE


def test_a_factory_reset_before_the_partition_came_is_whole(late):
    store, mount = late
    store.factory_reset()
    flash = mount()
    store.close()
    assert (Store(flash).state, Store(flash).has_own_presets) == (PedalState(), False)


@pytest.mark.parametrize("step", ["read", "write", "locked"])
def test_an_unexpected_error_is_a_fault_is_logged_once_and_is_tried_again(monkeypatch, caplog, step):
    flash = FakeFlash()
    store = Store(flash)
    store.save_preset(40, MINE)
    store.remember(STORED)
    with monkeypatch.context() as patch:
        patch.setattr(flash, step, lambda *_: 1 / 0)
        for seconds in (0, 5, 10):
            store.tick(seconds)
            store.wait()
            assert "unexpected error" in store.fault
    assert caplog.text.count("ZeroDivisionError") == 1
    store.tick(20)
    store.wait()
    assert (store.fault, Store(flash).presets[40], Store(flash).state) == (None, MINE, STORED)


def test_renaming_keeps_all_that_a_later_release_stored(later_store):
    store = open_store()
    store.save_preset(FIRST_EMPTY, replace(store.presets[FIRST_EMPTY], name="Renamed"))
    store.close()
    later_store["presets"][0]["name"] = "Renamed"
    assert stored_body() == later_store | {"generation": 2}


def test_a_later_releases_value_gives_way_when_that_setting_is_changed(later_store):
    store = open_store()
    store.remember(changed(store.state, detector="gibson"))
    store.close()
    assert stored_body()["state"]["settings"] == later_store["state"]["settings"] | {"detector": "gibson"}


def test_a_later_releases_settings_survive_export_and_import(later_store, tmp_path):
    assert main(["presets", "export", str(tmp_path / "p.toml")]) == 0
    state_folder().rename(tmp_path / "erased")
    assert main(["presets", "import", str(tmp_path / "p.toml")]) == 0
    assert stored_body()["presets"][0]["settings"] == later_store["presets"][0]["settings"]


def test_rig_settings_survive_export_and_import(tmp_path):
    fill(open_store(), changed(PedalState(), **RIG))
    assert main(["presets", "export", str(tmp_path / "p.toml")]) == 0
    state_folder().rename(tmp_path / "erased")
    assert main(["presets", "import", str(tmp_path / "p.toml")]) == 0
    assert open_store().state == changed(PedalState(), **RIG)


def test_the_simulators_export_spares_the_owners_presets_and_rig(tmp_path):
    simulator = open_store()
    simulator.save_preset(50, NEW)
    simulator.close()
    assert main(["presets", "export", str(tmp_path / "p.toml")]) == 0
    state_folder().rename(tmp_path / "simulator")
    fill(open_store(), slot=0)
    assert main(["presets", "import", str(tmp_path / "p.toml")]) == 0
    assert (open_store().presets[0], open_store().presets[50], open_store().state) == (MINE, NEW, STORED)


def test_a_song_saved_again_on_the_default_answers_keeps_what_it_held(tmp_path):
    held = {"key": "Eb", "scale": "minor", "a4_hz": "442"}
    player = Player(tmp_path)
    player.store.save_preset(FIRST_EMPTY, Preset("Song", held))
    player.midi(f"C0 {FIRST_EMPTY:02X}")
    player.menu("Presets", "Save").turn(0, -1).push().push().push().agree()
    texts = player.store.presets[FIRST_EMPTY].texts
    assert "retune_ms" in texts and held.items() <= texts.items()


def test_an_export_from_an_empty_store_keeps_the_backup_and_says_where(tmp_path, capsys):
    backup = tmp_path / "backups" / "presets.toml"
    backup.parent.mkdir()
    backup.write_text("years of work")
    for _ in range(2):  # the second finds its own file there, and has nothing to keep
        assert main(["presets", "export", str(backup)]) == 0
    (kept,) = set(backup.parent.iterdir()) - {backup}
    assert kept.read_text() == "years of work"
    assert str(kept) in capsys.readouterr().out


def test_only_what_is_kept_through_presets_joins_the_rig(tmp_path):
    kept = {"keep_midi_mode": "on", "midi_mode": "off"}
    fill(open_store(), changed(PedalState(), detector="gibson", **kept))
    assert main(["presets", "export", str(tmp_path / "p.toml")]) == 0
    state_folder().rename(tmp_path / "erased")
    assert main(["presets", "import", str(tmp_path / "p.toml")]) == 0
    assert open_store().state == changed(PedalState(), **kept)


def test_an_earlier_releases_factory_preset_replaces_nothing(monkeypatch, tmp_path, capsys):
    revised = Preset("synth", {"amount": "99"})
    monkeypatch.setattr(presets, "FACTORY_PRESETS", (*FACTORY_PRESETS[:6], revised, *FACTORY_PRESETS[7:]))
    (tmp_path / "p.toml").write_text('[preset.7]\nname = "synth"\nretune_ms = 0\nmidi_octave = "played"\n')
    fill(open_store(), slot=6)
    assert main(["presets", "import", str(tmp_path / "p.toml")]) == 0
    assert open_store().presets[6] == MINE
    assert 'Slot 7 keeps "Mine"' in capsys.readouterr().out


@pytest.mark.parametrize("catches_up", [False, True])
@pytest.mark.parametrize(("keeps", "midi_mode"), [("off", "target"), ("on", "harmony")])
def test_a_preset_chosen_before_the_partition_appears_goes_on_sounding(late, catches_up, keeps, midi_mode):
    store, mount = late
    live = PedalState(FACTORY_PRESETS[0].applied_to(Settings()), preset_slot=0)
    store.remember(live)
    flash = mount()
    fill(Store(flash), changed(STORED, keep_midi_mode=keeps, midi_mode="harmony", lead_db="off"))
    expected = replace(changed(STORED, keep_midi_mode=keeps, midi_mode=midi_mode, retune_ms="0"), preset_slot=0)
    if catches_up:
        store.tick(0)
        store.wait()
        assert store.catch_up(live) == expected
    store.close()
    assert Store(flash).state == expected
