import errno
import random
import zlib
from concurrent.futures import ThreadPoolExecutor

import pytest

from stomptune.appliance.settings import presets
from stomptune.appliance.settings.presets import FACTORY_PRESETS, Preset
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from stomptune.appliance.storage.store import PedalState, Store, open_store
from stomptune.drivers.system.fake_flash import FakeFlash

MINE = Preset("Mine", {"retune_ms": "7"})


def state_with(retune_ms):
    return PedalState(Settings().changed({"retune_ms": str(retune_ms)}), 3, locked=True)


def tick(store, seconds):
    store.tick(seconds)
    store.wait()


def rewritten(content, old, new):
    """As another release would have written it."""
    checked = content[content.index(b"version=") :].replace(old, new)
    return b"stomptune crc32=%08x " % zlib.crc32(checked) + checked


@pytest.fixture
def flash():
    flash = FakeFlash()
    store = Store(flash)
    store.save_preset(40, MINE)
    store.remember(state_with(5))
    store.close()
    flash.writes = 0
    return flash


def test_a_save_that_hangs_is_a_fault_until_it_ends(flash):
    store = Store(flash)
    flash.responsive.clear()
    store.save_preset(41, MINE)
    faults = []
    for seconds in (0, 10, 60):
        store.tick(seconds)
        faults.append(store.fault)
    flash.responsive.set()
    store.wait()
    assert faults == [None, None, "Cannot save: storage does not answer. Check the SD card."]
    assert store.fault is None and 41 in Store(flash).presets


def test_nothing_is_written_until_something_changes(tmp_path):
    store = open_store(tmp_path / "state")
    store.remember(PedalState())
    tick(store, 0)
    tick(store, 100)
    store.close()
    assert list(tmp_path.iterdir()) == []
    assert store.presets == presets.factory_bank()


def test_a_burst_of_turns_is_one_late_save(flash):
    store = Store(flash)
    for step in range(50):
        store.remember(state_with(step))
        tick(store, step / 10)
    tick(store, 7.8)
    assert flash.writes == 0
    tick(store, 8)
    tick(store, 100)
    assert flash.writes == 2
    assert Store(flash).state == state_with(49)


def test_endless_change_is_saved_twice_a_minute(flash):
    store = Store(flash)
    for second in range(70):
        store.remember(state_with(second))
        tick(store, second)
    assert flash.writes == 4
    assert Store(flash).state == state_with(61)


def test_stalled_flash_blocks_nothing_and_loses_no_later_change(flash):
    store = Store(flash)
    flash.responsive.clear()
    for second in range(20):
        store.save_preset(9, Preset(f"take {second}", {}))
        store.tick(second)
    name, writes = store.presets[9].name, flash.writes
    flash.responsive.set()
    assert (name, writes) == ("take 19", 0)
    store.close()
    assert Store(flash).presets[9].name == "take 19"


def test_1000_power_cuts_lose_no_stored_preset(flash):
    chance = random.Random(1)
    outcomes = []
    for attempt in range(1000):
        store = Store(flash)
        before = (dict(store.presets), store.state)
        store.save_preset(chance.randrange(120, 128), Preset(f"take {attempt}", {"amount": str(attempt % 100)}))
        store.remember(state_with(attempt))
        after = (dict(store.presets), store.state)
        flash.bytes_until_power_cut = chance.randrange(2 * max(len(flash.files[f"store-{x}"]) for x in "ab"))
        store.close()
        flash.restore_power()
        reopened = Store(flash)
        found = (reopened.presets, reopened.state)
        assert found == after or (found == before and store.fault)
        assert reopened.presets[40] == MINE
        outcomes.append(found == after)
    assert 100 < sum(outcomes) < 900


def test_a_cut_at_every_byte_spares_the_only_good_copy(flash):
    whole = flash.files["store-a"]
    for good in ("store-a", "store-b"):
        for cut in range(len(whole)):
            flash.files = {"store-a": b"", "store-b": b"", good: whole}
            flash.bytes_until_power_cut = cut
            store = Store(flash)
            store.save_preset(41, MINE)
            store.flush()
            flash.restore_power()
            assert Store(flash).presets[40] == MINE


@pytest.mark.parametrize("names", [["store-a"], ["store-b"], ["store-a", "store-b"]], ids=str)
@pytest.mark.parametrize(
    "spoil",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: bytes(len(content)),
        lambda content: content.replace(b"Mine", b"Mind"),
        lambda content: rewritten(content, b'"slot": 40', b'"slot": 400'),
        lambda content: content + bytes(1 << 20),
    ],
)
def test_a_damaged_copy_is_reported_and_kept(tmp_path, flash, names, spoil):
    for name, content in flash.files.items():
        (tmp_path / name).write_bytes(spoil(content) if name in names else content)
    store = open_store(tmp_path)
    if len(names) == 1:
        assert (store.presets[40], store.state) == (MINE, state_with(5))
        assert "last good copy" in store.fault
    else:
        assert store.state == PedalState()
        assert "defaults" in store.fault
    store.save_preset(41, MINE)
    store.close()
    assert open_store(tmp_path).fault is None
    for name in names:
        assert (tmp_path / f"{name}.damaged-1").read_bytes() == spoil(flash.files[name])


@pytest.mark.parametrize("names", [["store-a"], ["store-a", "store-b"]], ids=str)
def test_a_newer_store_is_never_touched(flash, names):
    flash.files |= {name: rewritten(flash.files[name], b"version=1", b"version=3") for name in names}
    before = dict(flash.files)
    store = Store(flash)
    store.factory_reset()
    store.save_preset(9, MINE)
    store.close()
    assert "newer version" in store.fault
    assert store.presets[9] == MINE
    assert flash.files == before


def test_a_later_releases_settings_are_skipped_and_survive_a_save(flash):
    later = b'"warmth": "3", "retune_ms"'
    flash.files = {name: rewritten(content, b'"retune_ms"', later) for name, content in flash.files.items()}
    store = Store(flash)
    assert store.presets[40].applied_to(Settings())["retune_ms"] == 7
    store.remember(state_with(6))
    store.close()
    assert flash.writes == 2
    assert flash.files["store-a"].count(b'"warmth": "3"') == 2


def test_new_factory_presets_appear_in_untouched_slots_only(monkeypatch):
    free = len(FACTORY_PRESETS)
    store = open_store()
    store.save_preset(free, MINE)
    store.close()
    duet, choir = Preset("duet", {}), Preset("choir", {})
    monkeypatch.setattr(presets, "FACTORY_PRESETS", (*FACTORY_PRESETS, duet, choir))
    assert list(open_store().presets.values())[free : free + 2] == [MINE, choir]


@pytest.mark.parametrize(("code", "word"), [(errno.ENOSPC, "full"), (errno.EROFS, "read-only"), (errno.EIO, "SD card")])
def test_unwritable_flash_is_reported_and_tried_again(flash, code, word):
    flash.write_errno = code
    store = Store(flash)
    store.save_preset(9, MINE)
    tick(store, 0)
    assert word in store.fault
    assert store.presets[9] == Store(flash).presets[40] == MINE
    flash.write_errno = None
    tick(store, 9)
    assert flash.writes == 0
    tick(store, 10)
    assert store.fault is None
    assert Store(flash).presets[9] == MINE


def test_a_file_where_the_folder_should_be_is_a_fault(tmp_path):
    (tmp_path / "state").touch()
    store = open_store(tmp_path / "state")
    store.save_preset(9, MINE)
    store.close()
    assert "no folder" in store.fault


def test_resets(flash):
    store = Store(flash)
    store.save_preset(0, MINE)
    store.flush()
    store.reset_preset(0)
    assert (store.presets[0], store.presets[40]) == (FACTORY_PRESETS[0], MINE)
    store.factory_reset()
    store.close()
    assert (Store(flash).presets, Store(flash).state) == (presets.factory_bank(), PedalState())


def test_writers_to_one_folder_lose_nothing_of_each_others():
    def save(slot):
        store = open_store()
        store.save_preset(slot, MINE)
        store.close()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(save, range(100, 112)))
    assert set(range(100, 112)) <= set(open_store().presets)


@pytest.mark.parametrize(("typed", "retune_ms"), [("my-song", 7), ("1", 7), ("hard", 0), ("Natural", 9), ("3", 15)])
def test_the_preset_flag_finds_the_owners_presets_but_not_the_last_state(typed, retune_ms):
    store = open_store()
    store.save_preset(0, Preset("My Song", {"retune_ms": "7"}))
    store.save_preset(50, Preset("natural", {"retune_ms": "9"}))
    store.remember(PedalState(Settings().changed({"key": "G"})))
    store.close()
    assert settings_from_arguments(typed, []) == Settings().changed({"retune_ms": str(retune_ms)})
