"""The pedal's state as it is now, kept in shared memory so that it outlives the control process."""

import json
from dataclasses import dataclass, field

from stomptune.appliance.shared_memory import Mailbox, Text
from stomptune.appliance.storage.store import PedalState
from stomptune.appliance.storage.store_format import state_as_json, state_from_json


@dataclass(frozen=True)
class LiveState:
    state: PedalState
    is_touched: bool = False  # by the player, in this run; until then there is nothing to save
    basis: PedalState = field(default_factory=PedalState)  # the stored state that `state` grew from


def post_live_state(mailbox: Mailbox[Text], live: LiveState) -> None:
    fields = (state_as_json(live.state), live.is_touched, state_as_json(live.basis))
    mailbox.post(Text(json.dumps(fields).encode()))


def read_live_state(mailbox: Mailbox[Text]) -> LiveState:
    mailbox.poll()
    state, is_touched, basis = json.loads(mailbox.latest.utf8)
    return LiveState(state_from_json(state), is_touched, state_from_json(basis))
