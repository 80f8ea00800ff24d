"""Someone at the panel of a pedal whose audio loop, card keeper and controller all run on one fake clock."""

import threading

from stomptune.appliance.card_messages import CardOrders
from stomptune.appliance.daemon.control.card_keeper import CardKeeper
from stomptune.appliance.storage.card_memory import CardMemory
from stomptune.drivers.system.flash import FolderFlash
from testkit.loop_rig import rig_for
from testkit.player import Player

_TICK_SECONDS = 0.04
_PATIENCE_SECONDS = 60


class CardPlayer(Player):
    """The loop has a thread, but the two take turns. A second one in the same folder is a power cycle."""

    def __init__(self, folder, card, **wanted):
        self.rig = rig_for([card], **wanted)
        self.memory = CardMemory(FolderFlash(folder))
        self.memory.sync()
        self.rig.shared.card_orders.post(CardOrders.of(self.memory.choices))
        self._keeper = CardKeeper(self.rig.control_side, self.memory, self.rig.request.mixer, lambda: self.rig.alsa)
        self._until_seconds = 0.0
        self._may_play, self._has_played = threading.Semaphore(0), threading.Semaphore(0)
        self._thread = threading.Thread(target=self._play, daemon=True)
        self._thread.start()
        assert self._has_played.acquire(timeout=_PATIENCE_SECONDS)
        super().__init__(folder)
        self.wait(0.2)

    def wait(self, seconds):
        for _ in range(max(1, round(seconds / _TICK_SECONDS))):
            self._until_seconds += _TICK_SECONDS
            self._may_play.release()
            assert self._has_played.acquire(timeout=_PATIENCE_SECONDS)
            self.rig.control_side.status.poll()
            self.status = self.rig.status
            self._keeper.tick(self.seconds, self.controller.interface)
            self._keeper.wait()
            super().wait(_TICK_SECONDS)
        return self

    def turn(self, knob, detents, seconds_each=_TICK_SECONDS):
        return super().turn(knob, detents, seconds_each)

    def close(self):
        self._until_seconds = None
        self._may_play.release()
        self._thread.join()
        self._keeper.close()
        self.store.close()

    def _play(self):
        def take_turns():
            while self._until_seconds is not None and self.rig.alsa.monotonic() >= self._until_seconds:
                self._has_played.release()
                self._may_play.acquire()
            if self._until_seconds is None:
                self.rig.alsa.sleep(2e9)

        self.rig.play(1e9, meanwhile=take_turns)
