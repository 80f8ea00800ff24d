"""Controller and store together, through seeded gestures, MIDI, crashes, power cuts and a late partition."""

import errno
import os
import random

import pytest

from stomptune.appliance.daemon.control.hub import ControlHub
from stomptune.appliance.daemon.live_state import LiveState, post_live_state
from stomptune.appliance.settings.presets import factory_bank
from stomptune.appliance.settings.setting import USABLE_CCS, Recall
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.shared_memory import AudioStatus, CardState, SharedMemory
from stomptune.appliance.storage.store import Store
from stomptune.drivers.panel.interface import Switch
from stomptune.drivers.system.fake_flash import FakeFlash
from testkit.player import Player

SEEDS, STEPS = 12, 120
RECALLED = {name for name, setting in SETTINGS.items() if setting.recall is Recall.ALWAYS}  # every preset sets these


class Partition(FakeFlash):
    """Until it is mounted, its folder is empty and read-only."""

    is_mounted = True

    def read(self, name):
        return super().read(name) if self.is_mounted else None

    def write(self, name, content):
        if not self.is_mounted:
            raise OSError(errno.EROFS, "not mounted")
        super().write(name, content)


class Ledger:
    """What the player has a right to find on the flash. It knows nothing of how the store saves."""

    def __init__(self):
        self.ever_saved = list(factory_bank().values())
        self.owed = []  # on the flash, and never knowingly replaced
        self.promised = {}  # by slot: saved, but a crash or power cut may still take it
        self.touched = set()  # the parts of the state that were changed since power-on

    def release(self, preset):
        self.owed = [each for each in self.owed if each != preset]


class WatchedStore(Store):
    def __init__(self, flash, ledger):
        super().__init__(flash)
        self._ledger = ledger

    def save_preset(self, slot, preset):
        self._ledger.release(self.presets.get(slot))
        self._ledger.ever_saved.append(preset)
        self._ledger.promised[slot] = preset
        super().save_preset(slot, preset)

    def reset_preset(self, slot):
        self._ledger.release(self.presets.get(slot))
        self._ledger.promised.pop(slot, None)
        super().reset_preset(slot)

    def factory_reset(self):
        self._ledger.owed, self._ledger.promised = [], {}
        self._ledger.touched |= parts_of(self.state).keys()
        super().factory_reset()


def parts_of(state):
    parts = dict(vars(state))
    return dict(parts.pop("settings")) | parts


class Show(Player):
    def __init__(self, seed, shared):
        self.chance, self.shared, self.flash, self.ledger = random.Random(seed), shared, Partition(seed), Ledger()
        self.seconds, self.status = 0.0, AudioStatus(card_state=CardState.RUNNING)
        self.checked_files, self.noted_state = {}, None
        self.stored_parts = parts_of(Store(self.flash).state)
        self.power_on()

    def on_flash(self):
        copy = FakeFlash()
        copy.files = self.flash.files
        return Store(copy)

    def power_on(self):
        self.flash.restore_power()
        self.flash.write_errno, self.flash.is_mounted = None, self.chance.random() < 0.5
        self.ledger.touched = set()
        state = Store(self.flash).state
        post_live_state(self.shared.live_state, LiveState(state, basis=state))
        self.flash.is_mounted |= self.chance.random() < 0.2  # between the supervisor's look and the control process's
        self.live_parts = parts_of(state)
        self.restart_controls()

    def restart_controls(self):
        self.ledger.promised = {}
        self.store = WatchedStore(self.flash, self.ledger)
        self.hub = ControlHub(self.shared, self.store)
        with self.hub.controller() as self.controller:
            pass

    def note_changes(self):
        with self.hub.controller():
            state = self.controller.lasting_state
        if state is self.noted_state:
            return
        self.noted_state, parts = state, parts_of(state)
        for name, value in parts.items():
            if value not in (self.live_parts[name], self.stored_parts[name]):
                self.ledger.touched.add(name)
        if parts["preset_slot"] != self.live_parts["preset_slot"]:
            self.ledger.touched |= RECALLED
        self.live_parts = parts

    def wait(self, seconds):
        self.note_changes()
        super().wait(seconds)
        self.note_changes()
        return self

    def go_home(self):
        self.controller.panel_lost()
        self.wait(61).wait(0)  # the menu closes
        if self.controller.state.locked:
            self.push(seconds=3)
        return self.wait(30).turn(3, 1).wait(2)  # a turn dismisses any fault or question

    def twiddle(self):
        self.turn(self.chance.randint(1, 3), self.chance.randint(-4, 4), self.chance.choice((0.01, 0.2)))

    def tap(self):
        self.push(self.chance.choice(list(Switch)), self.chance.choice((0.1, 0.1, 0.1, 1, 3)))

    def hold_or_release(self):
        self.switch(self.chance.choice(list(Switch)), self.chance.random() < 0.4)

    def send_midi(self):
        chance = self.chance
        controller = chance.choice((118, 104, chance.choice(sorted(USABLE_CCS)), chance.randrange(128)))
        change = (0xB0, controller, chance.choice((0, 127, chance.randrange(128))))
        note = (0x90, chance.randrange(128), chance.choice((0, 100)))
        self.midi(bytes(chance.choice((change, change, note, (0xC0, chance.randrange(16))))).hex())

    def use_the_presets_menu(self):
        """It may be cut short by a late partition's lock or presets, and then the pushes land where they will."""
        label = self.chance.choices(("Save", "Rename", "Reset one", "Factory reset"), (12, 3, 2, 1))[0]
        self.go_home().push()
        for row in ("Presets", label):
            if not hasattr(self.screen, "rows"):
                return
            self.choose(row)
        self.turn(1, -self.chance.choice((0, 0, 1, 2))).push().turn(2, self.chance.randint(1, 9)).push()
        self.turn(1, self.chance.randint(0, 1)).push().agree()

    def pause(self):
        self.wait(self.chance.choice((0.1, 2, 4, 11))).wait(0)

    def mount(self):
        self.flash.is_mounted = True

    def fill_or_free_the_card(self):
        self.flash.write_errno = None if self.flash.write_errno else errno.ENOSPC

    def cut_power(self):
        self.flash.bytes_until_power_cut = self.chance.randrange(2 * len(self.flash.files.get("store-a", "")) + 1)
        self.store.flush()
        self.check()
        self.power_on()

    def settle(self):
        """With a healthy card and a few quiet seconds, nothing is left unsaved."""
        self.flash.write_errno, self.flash.is_mounted = None, True
        self.controller.panel_lost()
        for _ in range(4):
            self.wait(11)
        stored = self.on_flash()
        assert stored.state == self.controller.lasting_state
        assert (stored.presets, stored.midi_setup) == (self.store.presets, self.store.midi_setup)
        assert all(stored.presets[slot] == preset for slot, preset in self.ledger.promised.items())
        self.ledger.owed += self.ledger.promised.values()
        self.ledger.promised = {}

    def bypass(self):
        self.go_home()
        if self.settings["talk"] == "on":  # the LED is dark, and a tap only ends talk
            assert self.patch().amount == 0
            self.push(Switch.LEFT)
        if self.settings["correction"] == "on":
            self.push(Switch.LEFT)
        patch = self.patch()
        assert patch.amount == 0
        assert patch.lead_cut < 0.95 or any(voice.gain for voice in patch.voices)
        if self.settings["harmony"] == "on":
            self.push(Switch.RIGHT, seconds=3)
        patch = self.patch()
        assert (patch.amount, patch.lead_cut) == (0, 0) and not any(voice.gain for voice in patch.voices)

    def patch(self):
        self.shared.patch.poll()
        return self.shared.patch.latest

    def check(self):
        self.note_changes()
        if self.flash.files == self.checked_files:
            return
        self.checked_files, stored = dict(self.flash.files), self.on_flash()
        presets = list(stored.presets.values())
        assert all(preset in self.ledger.ever_saved for preset in presets), "a preset is not as it was saved"
        assert all(preset in presets for preset in self.ledger.owed), "a saved preset is gone"
        parts = parts_of(stored.state)
        assert {name for name in parts if parts[name] != self.stored_parts[name]} <= self.ledger.touched
        self.stored_parts = parts


WEIGHTS = {
    Show.twiddle: 8,
    Show.tap: 8,
    Show.hold_or_release: 2,
    Show.send_midi: 12,
    Show.use_the_presets_menu: 4,
    Show.pause: 5,
    Show.mount: 2,
    Show.fill_or_free_the_card: 1,
    Show.restart_controls: 2,
    Show.cut_power: 3,
    Show.settle: 2,
    Show.bypass: 1,
}


@pytest.fixture
def shared_memory():
    yield (shared := SharedMemory.create())
    os.close(shared.descriptor)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_every_saved_preset_is_whole_and_bypass_gives_the_voice(seed, shared_memory):
    show = Show(seed, shared_memory)
    for step in (*show.chance.choices(list(WEIGHTS), list(WEIGHTS.values()), k=STEPS), Show.settle, Show.bypass):
        step(show)
        show.check()
    assert len(show.ledger.ever_saved) > len(factory_bank()), "this seed tests too little"
