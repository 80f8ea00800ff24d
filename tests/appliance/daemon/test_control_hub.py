import contextlib

import pytest

from stomptune.appliance.daemon.control.hub import ControlHub
from stomptune.appliance.daemon.live_state import LiveState, post_live_state
from stomptune.appliance.daemon.pedal import _post_resting_patch
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.shared_memory import AudioStatus, CardState, SharedMemory
from stomptune.appliance.storage.store import PedalState, open_store
from stomptune.drivers.panel.interface import Press, Switch
from stomptune.dsp.patch import FOLLOW_GUITAR, Meters, Patch


def test_a_successor_inherits_a_finished_stomp_but_not_a_held_one(tmp_path):
    shared = SharedMemory.create()
    post_live_state(shared.live_state, LiveState(PedalState()))

    def correction_after_a_crash():
        with ControlHub(SharedMemory(shared.descriptor), store).controller() as successor:
            return successor.state.settings["correction"]

    with contextlib.closing(open_store(tmp_path)) as store:
        hub = ControlHub(shared, store)
        with hub.controller() as controller:
            controller.handle(Press(Switch.LEFT, True, 1.0))
        assert correction_after_a_crash() == "on"
        with hub.controller() as controller:
            controller.handle(Press(Switch.LEFT, False, 1.1))
        assert correction_after_a_crash() == "off"


def test_neither_the_supervisor_nor_a_successor_makes_the_engine_forget_its_key(tmp_path):
    shared = SharedMemory.create()
    post_live_state(shared.live_state, LiveState(PedalState(Settings().changed({"follow": "guitar"}))))
    shared.patch.post(Patch(follows=FOLLOW_GUITAR, follow_epoch=7))
    shared.status.post(AudioStatus(Meters(follow_epoch=7, key_count=1, key_note=9), card_state=CardState.RUNNING))
    _post_resting_patch(SharedMemory(shared.descriptor))
    with contextlib.closing(open_store(tmp_path)) as store:
        assert ControlHub(SharedMemory(shared.descriptor), store).tick().screen.key == "A"
    assert shared.patch.poll()
    assert shared.patch.latest.follow_epoch == 7


@pytest.mark.parametrize("stomps_before_the_partition", [False, True])
def test_a_process_that_starts_after_a_late_partition_saves_only_the_stomp(tmp_path, stomps_before_the_partition):
    shared = SharedMemory.create()
    post_live_state(shared.live_state, LiveState(PedalState()))

    def stomp(hub):
        with hub.controller() as controller:
            controller.handle(Press(Switch.LEFT, True, 1.0))
            controller.handle(Press(Switch.LEFT, False, 1.1))

    if stomps_before_the_partition:
        stomp(ControlHub(shared, open_store(tmp_path)))
    with contextlib.closing(open_store(tmp_path)) as partition:
        partition.remember(PedalState(Settings().changed({"key": "G"}), locked=True))
    with contextlib.closing(open_store(tmp_path)) as store:
        hub = ControlHub(SharedMemory(shared.descriptor), store)
        if not stomps_before_the_partition:
            stomp(hub)
    assert open_store(tmp_path).state == PedalState(Settings().changed({"key": "G", "correction": "off"}), locked=True)
