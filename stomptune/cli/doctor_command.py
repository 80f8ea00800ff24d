"""`stomptune doctor`: the checks, the panel test, the loopback measurement or the search for a buffer."""

import argparse
import contextlib
import dataclasses
import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stomptune.appliance.daemon.audio.realtime import enter_real_time
from stomptune.appliance.daemon.processes import StopSignal, log_to_stderr
from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.patching import build_patch
from stomptune.appliance.settings.hardware_config import HardwareConfig, load_hardware_config
from stomptune.appliance.storage.card_memory import open_card_memory
from stomptune.appliance.storage.store import open_store
from stomptune.doctor.examination import examine, list_checks
from stomptune.doctor.findings import printable
from stomptune.doctor.holders import STOP_THE_PEDAL, Holders
from stomptune.doctor.panel_trial import try_panel
from stomptune.drivers.audio.sound_card import CardRequest, CardUnavailable
from stomptune.drivers.display.interface import DisplayUnavailable
from stomptune.drivers.display.oled import display_bus, open_display
from stomptune.drivers.panel.gpio_panel import open_panel
from stomptune.drivers.panel.interface import PanelUnavailable
from stomptune.support.errors import UserError
from stomptune.support.extras import require

if TYPE_CHECKING:
    from stomptune.dsp.engine import Engine

_say = functools.partial(print, flush=True)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", metavar="FILE", type=Path, help="the hardware configuration to check")
    parser.add_argument("--capture", metavar="PCM", type=str.strip, help="what to record from, as for `run`")
    parser.add_argument("--playback", metavar="PCM", type=str.strip, help="what to play to, as for `run`")
    tests = parser.add_mutually_exclusive_group()
    tests.add_argument("--panel", action="store_true", help="show each knob and switch as it is moved")
    tests.add_argument(
        "--loopback",
        action="store_true",
        help="measure the round trip through a cable from output to input; plays noise, so unplug the speakers",
    )
    tests.add_argument(
        "--shortest-buffer", action="store_true", help="find the shortest buffer that holds on this card, and store it"
    )


def execute(arguments: argparse.Namespace) -> int:
    config = load_hardware_config(arguments.config)
    flags = {name: value for name in ("capture", "playback") if (value := getattr(arguments, name)) is not None}
    config = dataclasses.replace(config, card=config.card.with_flags(flags))
    if not (arguments.panel or arguments.loopback or arguments.shortest_buffer):
        return 0 if examine(list_checks(config, Holders()), _say) else 1
    for fault in config.faults:
        _say(printable(fault))
    if arguments.panel:
        return _test_panel(config)
    return _test_card(config.card, _measure_loopback if arguments.loopback else _find_shortest_buffer)


def _test_panel(config: HardwareConfig) -> int:
    if config.panel.backend == "none":
        raise UserError('the configuration switches the panel off; set backend = "gpiod" under [gpio]')
    if config.panel.backend == "gpiod":
        require("gpiod", "pedal")
    if pid := Holders().of_panel():
        raise UserError(f"the running pedal (process {pid}) has the panel; {STOP_THE_PEDAL}")
    with contextlib.ExitStack() as devices, StopSignal() as stop:
        try:
            panel = devices.enter_context(contextlib.closing(open_panel(config.panel)))
        except PanelUnavailable as reason:
            raise UserError(str(reason)) from None
        display = None
        try:
            if display_bus(config.display) is not None:
                display = devices.enter_context(contextlib.closing(open_display(config.display)))
        except DisplayUnavailable as reason:
            _say(f"Going on without the display: {reason}")
        return 0 if try_panel(panel, config.panel, display, _say, stop.received) else 1


def _test_card(request: CardRequest, test: Callable[[Any, CardRequest], None]) -> int:
    alsa = require("alsaaudio", "pedal")
    # These load numpy, which the plain checks must be able to do without.
    from stomptune.doctor.card_check import explain
    from stomptune.drivers.audio.alsa_discovery import silence_alsa_messages

    log_to_stderr()
    silence_alsa_messages()
    holders = Holders().of_cards()
    # With the pedal's card busy, a search would go on to some other card and test that.
    if not request.playback and (pedal := next((holder for holder in holders if holder.is_pedal), None)):
        raise UserError(f"the running pedal (process {pedal.pid}) holds {pedal.card}; {STOP_THE_PEDAL}")
    try:
        test(alsa, request)
    except CardUnavailable as reason:
        raise UserError(explain(reason, holders)) from None
    return 0


def _measure_loopback(alsa: Any, request: CardRequest) -> None:
    from stomptune.doctor.card_check import opened_as_by_the_pedal
    from stomptune.doctor.loopback import measure_round_trip

    with opened_as_by_the_pedal(alsa, request) as card:
        for fault in card.grant.faults:
            _say(printable(fault))
        _say(f"Measuring {card.grant.description} at {card.grant.rate_hz} Hz.")
        enter_real_time()
        round_trip = measure_round_trip(card)
    _say(*round_trip.lines(), sep="\n")


def _find_shortest_buffer(alsa: Any, request: CardRequest) -> None:
    from stomptune.doctor.buffer_search import find_shortest_buffer, store_buffer

    def engine_in_real_time(rate_hz: int) -> "Engine":
        engine = load_engine(rate_hz)
        engine.warm_up()
        enter_real_time()
        return engine

    with contextlib.closing(open_store()) as store:
        patch = build_patch(store.state.settings)
    report = find_shortest_buffer(alsa, request, engine_in_real_time, patch, _say)
    _say(store_buffer(report, open_card_memory()))
