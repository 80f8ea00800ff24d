"""The running pedal: its shared memory, its processes and their supervisor, wired together."""

import dataclasses
import json
import logging
import sys
import time

from stomptune.appliance.card_messages import CardOrders
from stomptune.appliance.daemon.audio_reporter import AudioReporter
from stomptune.appliance.daemon.live_state import LiveState, post_live_state, read_live_state
from stomptune.appliance.daemon.processes import StopSignal, log_to_stderr, process_module
from stomptune.appliance.daemon.supervisor import Child, supervise
from stomptune.appliance.daemon.watchdog import WatchdogFeeder
from stomptune.appliance.patching import build_patch
from stomptune.appliance.settings.hardware_config import HardwareConfig
from stomptune.appliance.shared_memory import CardState, SharedMemory
from stomptune.appliance.storage.card_memory import open_card_memory
from stomptune.drivers.audio.sound_card import CardRequest

log = logging.getLogger(__name__)

_FLUSH_SECONDS = 10.0  # an SD card can stall for seconds
_SHOWN_FAULTS, _SHOWN_FAULT_CHARACTERS = 3, 400  # the log has them all


def run_pedal(config: HardwareConfig, plain_card: CardRequest, start: LiveState) -> int:
    """Play until a signal says stop, and return the exit status. `plain_card` serves if the card refuses `config`."""
    log_to_stderr()
    for fault in config.faults:
        log.warning("%s", fault)
    shared = SharedMemory.create()
    post_live_state(shared.live_state, start)
    _post_resting_patch(shared)
    shared.card_orders.post(CardOrders.of(open_card_memory().choices))  # in time for the first opening
    reporter = AudioReporter(shared)
    children = [_audio_child(shared, config.card, plain_card), _control_child(shared, config)]
    feeder = WatchdogFeeder(shared.status)

    def tick() -> None:
        feeder.tick()
        reporter.tick()

    with StopSignal() as stop:
        if not supervise(children, stop.received, tick):
            return 1
        reporter.sum_up()
    return 0


def process_command(role: str) -> list[str]:
    # -P keeps a stray stomptune or numpy in the working folder from being imported.
    return [sys.executable, "-P", "-m", process_module(role)]


def _post_resting_patch(shared: SharedMemory) -> None:
    """The live settings with no key held. Only while there is no control process: the patch takes one writer."""
    shared.patch.poll()
    settings, epoch = read_live_state(shared.live_state).state.settings, shared.patch.latest.follow_epoch
    shared.patch.post(build_patch(settings, follow_epoch=epoch))


def _audio_child(shared: SharedMemory, card: CardRequest, plain_card: CardRequest) -> Child:
    def heartbeat() -> float:
        shared.status.poll()
        status = shared.status.latest
        return time.monotonic() if status.card_state == CardState.STARTING else float(status.heartbeat_seconds)

    return Child(
        "audio",
        [*process_command("audio"), str(shared.descriptor), _as_json(card), _as_json(plain_card)],
        descriptors=[shared.descriptor],
        environment={"OPENBLAS_NUM_THREADS": "1"},  # its idle threads spin at start-up and hold memory
        heartbeat=heartbeat,
    )


def _control_child(shared: SharedMemory, config: HardwareConfig) -> Child:
    def heartbeat() -> float:
        shared.control_heartbeat.poll()
        return float(shared.control_heartbeat.latest.seconds)

    # A file of nothing but mistakes would pass the kernel's limit on one argument.
    faults = tuple(fault[:_SHOWN_FAULT_CHARACTERS] for fault in config.brief_faults[:_SHOWN_FAULTS])
    return Child(
        "control",
        [*process_command("control"), str(shared.descriptor), _as_json(dataclasses.replace(config, faults=faults))],
        descriptors=[shared.descriptor],
        is_essential=False,
        heartbeat=heartbeat,
        after_death=lambda: _post_resting_patch(shared),
        grace_seconds=_FLUSH_SECONDS,
    )


def _as_json(request: CardRequest | HardwareConfig) -> str:
    return json.dumps(dataclasses.asdict(request), default=str)
