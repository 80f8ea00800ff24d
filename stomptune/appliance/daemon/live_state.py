"""The pedal's state as it is now, kept in shared memory so that it outlives the control process."""

import json
from dataclasses import dataclass

from stomptune.appliance.settings.values import Settings
from stomptune.appliance.shared_memory import Mailbox, Text
from stomptune.appliance.storage.store import PedalState


@dataclass(frozen=True)
class LiveState:
    state: PedalState
    is_touched: bool = False  # by the player, in this run; until then there is nothing to save


def post_live_state(mailbox: Mailbox[Text], live: LiveState) -> None:
    fields = (live.state.settings.as_text(), live.state.preset_slot, live.state.locked, live.is_touched)
    mailbox.post(Text(json.dumps(fields).encode()))


def read_live_state(mailbox: Mailbox[Text]) -> LiveState:
    mailbox.poll()
    texts, preset_slot, locked, is_touched = json.loads(mailbox.latest.utf8)
    return LiveState(PedalState(Settings().changed(texts), preset_slot, locked), is_touched)
