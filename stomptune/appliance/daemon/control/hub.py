"""Where the control process's threads meet: the controller, behind one lock that is never held across a device."""

import contextlib
import threading
import time
from collections.abc import Iterator

from stomptune.appliance.daemon.control.card_keeper import CardKeeper
from stomptune.appliance.daemon.live_state import LiveState, post_live_state, read_live_state
from stomptune.appliance.patching import build_patch
from stomptune.appliance.shared_memory import Heartbeat, SharedMemory
from stomptune.appliance.storage.store import Store
from stomptune.appliance.ui.controller import Controller
from stomptune.appliance.ui.menu.tree import StartBackup
from stomptune.appliance.ui.views import View


class ControlHub:
    def __init__(
        self,
        shared: SharedMemory,
        store: Store,
        start_backup: StartBackup | None = None,
        cards: CardKeeper | None = None,
    ) -> None:
        self._shared, self._store, self._cards = shared, store, cards
        self._lock = threading.Lock()
        live = read_live_state(shared.live_state)
        self._published = live
        store.resume(live.basis)
        if live.is_touched:
            store.remember(live.state)  # a predecessor may have died with the save still pending
        shared.patch.poll()
        epoch = shared.patch.latest.follow_epoch  # with another, the engine would forget the key that it follows
        shared.patch.post(build_patch(live.state.settings, follow_epoch=epoch))
        self._controller = Controller(store, live.state, shared.patch.post, start_backup, epoch)

    @contextlib.contextmanager
    def controller(self) -> Iterator[Controller]:
        with self._lock:
            yield self._controller
            state, basis, published = self._controller.lasting_state, self._store.basis, self._published
            if (state, basis) != (published.state, published.basis):
                self._published = LiveState(state, published.is_touched or state != published.state, basis)
                post_live_state(self._shared.live_state, self._published)

    def tick(self) -> View:
        """Bring in the time and the audio process's news, and say what belongs on the display."""
        self._shared.status.poll()
        with self.controller() as controller:
            now_seconds = time.monotonic()
            if self._cards:
                self._cards.tick(now_seconds, controller.interface)
            controller.tick(now_seconds, self._shared.status.latest)
            view = controller.view()
        self._shared.control_heartbeat.post(Heartbeat(now_seconds))
        return view
