"""The control process: wires the controller to the panel, MIDI, display and flash. The supervisor starts it."""

import contextlib
import gc
import json
import logging
import queue
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from stomptune.appliance.daemon.control.backup_worker import BackupWorker
from stomptune.appliance.daemon.control.card_keeper import CardKeeper
from stomptune.appliance.daemon.control.crew import Crew, MakeWorker
from stomptune.appliance.daemon.control.heat_worker import HeatWorker
from stomptune.appliance.daemon.control.hub import ControlHub
from stomptune.appliance.daemon.control.workers import DisplayWorker, MidiWorker, NewestView, OpenMidi, PanelWorker
from stomptune.appliance.daemon.processes import StopSignal, log_to_stderr
from stomptune.appliance.settings.hardware_config import HardwareConfig
from stomptune.appliance.shared_memory import SharedMemory
from stomptune.appliance.storage.backup import Backup
from stomptune.appliance.storage.card_memory import open_card_memory
from stomptune.appliance.storage.store import Store, open_store
from stomptune.appliance.ui.menu.tree import BackupJob
from stomptune.drivers.audio.sound_card import CardRequest
from stomptune.drivers.display.interface import Display, DisplayRequest
from stomptune.drivers.display.oled import open_display
from stomptune.drivers.midi.midi_ports import MidiPorts
from stomptune.drivers.panel.gpio_panel import open_panel
from stomptune.drivers.panel.interface import EncoderPins, Panel, PanelRequest
from stomptune.drivers.system.export_socket import send_export
from stomptune.drivers.system.flash import FolderFlash
from stomptune.drivers.system.thermal import read_chip_celsius
from stomptune.support.paths import image_paths, state_folder

log = logging.getLogger(__name__)

_TICK_SECONDS = 1 / 25
_SWITCH_SECONDS = 0.0005  # how long drawing may keep the interpreter from a key press; Python's own 5 ms is too long


@dataclass(frozen=True)
class Devices:
    open_panel: Callable[[PanelRequest], Panel] = open_panel
    open_display: Callable[[DisplayRequest], Display] = open_display
    open_midi: OpenMidi = MidiPorts
    read_celsius: Callable[[], float | None] = read_chip_celsius


def run_controls(
    shared: SharedMemory, store: Store, config: HardwareConfig, devices: Devices, should_stop: Callable[[], bool]
) -> bool:
    """Until asked to stop (True), or until a worker has hung with a device that only the process's end frees."""
    follows_a_restart = shared.control_heartbeat.poll()
    image = image_paths()
    backup_jobs: queue.SimpleQueue[BackupJob] = queue.SimpleQueue()
    cards = CardKeeper(shared, open_card_memory(), config.card.mixer)
    hub = ControlHub(shared, store, backup_jobs.put if image else None, cards)
    if config.faults:
        with hub.controller() as controller:
            controller.set_fault("configuration", "\n".join(config.faults))
    newest = NewestView()
    makers: list[MakeWorker] = [
        partial(PanelWorker, hub, lambda: devices.open_panel(config.panel)),
        partial(MidiWorker, hub, devices.open_midi),
        partial(DisplayWorker, hub, lambda: devices.open_display(config.display), newest),
        partial(HeatWorker, hub, devices.read_celsius),
    ]
    if image:
        backup = Backup(image.backup_file, FolderFlash(state_folder()), partial(send_export, image.export_socket))
        makers.append(partial(BackupWorker, hub, store, backup, image.data_outcome_file, backup_jobs))
    crew = Crew(hub, makers, follows_a_restart)
    crew.start()
    logged_fault = None
    try:
        while not should_stop():
            if not crew.tend(time.monotonic()):
                return False
            newest.offer(hub.tick())
            if (fault := store.fault) and fault != logged_fault:
                log.warning("%s", fault)
                logged_fault = fault
            time.sleep(_TICK_SECONDS)
    finally:
        crew.close()
        with hub.controller():
            store.flush()
        cards.close()
    return True


def _read_config(fields: dict[str, Any]) -> HardwareConfig:
    """The supervisor read the file once, so a restart never meets a half-edited one."""
    panel = fields["panel"]
    panel |= {
        "encoders": tuple(EncoderPins(**pins) for pins in panel["encoders"]),
        "footswitches": tuple(panel["footswitches"]),
        "extra_footswitches": tuple(panel["extra_footswitches"]),
        "leds": tuple(panel["leds"]),
    }
    return HardwareConfig(
        CardRequest.from_fields(fields["card"]),
        panel=PanelRequest(**panel),
        display=DisplayRequest(**fields["display"]),
        faults=tuple(fields["faults"]),
    )


def main(descriptor: str, config_json: str, devices: Devices | None = None) -> int:
    log_to_stderr()
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.freeze()  # a full collection would otherwise hold up a key press
    config = _read_config(json.loads(config_json))
    with StopSignal() as stop, contextlib.closing(open_store()) as store:
        was_stopped = run_controls(SharedMemory(int(descriptor)), store, config, devices or Devices(), stop.received)
    return 0 if was_stopped else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2]))
