"""A note-off that never comes must not hold the singer for the rest of the show."""

import pytest

from stomptune.appliance.midi.keyboard import SENSING_TIMEOUT_SECONDS, Keyboards
from stomptune.appliance.shared_memory import AudioStatus
from stomptune.appliance.storage.store import open_store
from stomptune.appliance.ui.controller import Controller


def feed(keyboards, port, messages):
    for message in messages.split():
        keyboards.feed(port, bytes.fromhex(message))


def test_releasing_all_frees_every_keyboard_but_keeps_its_bend_range():
    keyboards = Keyboards()
    feed(keyboards, "piano", "B06500 B06400 B0060C B0407F B0017F E00000 903C64")
    feed(keyboards, "pads", "954064")
    keyboards.release_all()
    assert (keyboards.held_notes(), keyboards.modulation()) == ([], 0)
    feed(keyboards, "piano", "903E64 803E00 903C64")
    assert keyboards.held_notes() == [60]
    feed(keyboards, "piano", "E07F7F")
    assert keyboards.held_notes() == [72]


class Rig:
    def __init__(self):
        store, self.patches, self.seconds = open_store(), [], 0.0
        self.controller = Controller(store, store.state, self.patches.append)

    def send(self, port, message, then_wait_seconds=0.0):
        self.controller.midi(port, bytes.fromhex(message), self.seconds)
        self.seconds += then_wait_seconds
        self.controller.tick(self.seconds, AudioStatus())

    @property
    def keys(self):
        return self.patches[-1].key_notes[: self.patches[-1].key_count]


def test_only_the_keyboard_that_stops_sensing_is_released():
    rig = Rig()
    rig.send("never senses", "904064")
    rig.send("piano", "FE")
    rig.send("piano", "903C64", SENSING_TIMEOUT_SECONDS + 0.01)
    assert rig.keys == [64]
    rig.send("piano", "903E64", 60)
    assert rig.keys == [62, 64]  # it is not watched again until it senses again


@pytest.mark.parametrize("sign_of_life", ["FE", "B00B40", "F8", "D040"])
def test_any_message_keeps_a_sensing_keyboard_held(sign_of_life):
    rig = Rig()
    rig.send("piano", "FE")
    rig.send("piano", "903C64")
    for _ in range(20):
        rig.send("piano", sign_of_life, 0.4)
    assert (rig.keys, len(rig.patches)) == ([60], 2)
