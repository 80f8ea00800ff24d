import errno
import json
import zlib

import pytest

from stomptune.appliance.card_messages import CardOrders
from stomptune.appliance.storage.card_memory import COPY_NAMES, CardMemory
from stomptune.appliance.storage.store import Store
from stomptune.drivers.audio.buffers import Buffer
from stomptune.drivers.audio.sound_card import CardChoices
from stomptune.drivers.system.fake_flash import FakeFlash

LONG = Buffer(64, 320)


def after_power_on(flash):
    memory = CardMemory(flash)
    memory.sync()
    return memory


def flash_that_remembers(seed=0):
    memory = after_power_on(flash := FakeFlash(seed))
    memory.remember_buffer("M2", LONG)
    memory.remember_gain("M2", "Mic", 12.0)
    memory.sync()
    return flash


def holding(cards):
    body, flash = json.dumps({"generation": 3, "cards": cards}).encode(), FakeFlash()
    flash.files = dict.fromkeys(COPY_NAMES, b"stomptune cards crc32=%08x\n" % zlib.crc32(body) + body)
    return flash


def test_a_power_cut_at_any_byte_leaves_the_old_or_the_new():
    outcomes = set()
    for cut in range(0, 320, 3):
        memory = after_power_on(flash := flash_that_remembers(cut))
        memory.remember_input("M2", 2)
        flash.bytes_until_power_cut = cut
        try:
            memory.sync()
        except OSError:
            flash.restore_power()
        outcomes.add(after_power_on(flash).choices["M2"])
    assert outcomes == {CardChoices(LONG), CardChoices(LONG, 2)}


def test_the_one_whole_copy_is_replaced_last():
    flash = flash_that_remembers()
    flash.files["cards-b"] = b"torn"
    memory = after_power_on(flash)
    memory.remember_input("M2", 2)
    flash.bytes_until_power_cut = 10
    with pytest.raises(OSError, match="power"):
        memory.sync()
    assert after_power_on(flash).choices == {"M2": CardChoices(LONG)}


@pytest.mark.parametrize("write_errno", [errno.EROFS, None], ids=["over a read-only folder", "over a writable one"])
def test_a_partition_that_appears_late_loses_neither_its_own_nor_the_changes(write_errno):
    memory = after_power_on(flash := FakeFlash())
    flash.write_errno = write_errno
    memory.remember_input("M2", 2)
    try:
        memory.sync()
    except OSError:
        assert memory.choices == {"M2": CardChoices(None, 2)}
    flash.files, flash.write_errno = flash_that_remembers().files, None
    memory.sync()
    assert memory.choices == after_power_on(flash).choices == {"M2": CardChoices(LONG, 2)}
    assert memory.gain_db("M2", "Mic") == 12


def test_it_writes_only_for_a_change():
    memory = after_power_on(flash := flash_that_remembers())
    memory.remember_buffer("M2", LONG)
    memory.sync()
    assert flash.writes == 2


def test_a_factory_reset_leaves_it_alone():
    store = Store(flash := flash_that_remembers())
    store.save_preset(20, store.presets[0])
    store.flush()
    store.factory_reset()
    store.close()
    assert "store-a" in flash.files
    assert after_power_on(flash).choices == {"M2": CardChoices(LONG)}


def test_a_later_releases_fields_are_kept_and_nonsense_is_not_used():
    fields = {"period_frames": 1, "delay_frames": 10**12, "input_channel": "two", "gain_db Mic": [], "colour": "red"}
    memory = after_power_on(flash := holding({"M2": fields}))
    assert (memory.choices, memory.gain_db("M2", "Mic")) == ({"M2": CardChoices()}, None)
    memory.remember_input("M2", 2)
    memory.sync()
    assert b'"colour": "red"' in flash.files["cards-a"]


def test_the_card_changed_longest_ago_makes_room():
    memory = after_power_on(holding({f"Card {number}": {"input_channel": 2} for number in range(40)}))
    memory.remember_input("Card 0", 3)
    orders = CardOrders.of(memory.choices)
    assert [orders.choices_for(f"Card {number}").input_channel for number in (0, 1, 39)] == [3, None, 2]
