"""`stomptune doctor`: the checks, the panel test or the loopback measurement."""

import argparse
import contextlib
import dataclasses
import functools
from pathlib import Path

from stomptune.appliance.daemon.audio.realtime import enter_real_time
from stomptune.appliance.daemon.processes import StopSignal, log_to_stderr
from stomptune.appliance.settings.hardware_config import HardwareConfig, load_hardware_config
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


def execute(arguments: argparse.Namespace) -> int:
    config = load_hardware_config(arguments.config)
    flags = {name: value for name in ("capture", "playback") if (value := getattr(arguments, name)) is not None}
    config = dataclasses.replace(config, card=dataclasses.replace(config.card, **flags))
    if not (arguments.panel or arguments.loopback):
        return 0 if examine(list_checks(config, Holders()), _say) else 1
    for fault in config.faults:
        _say(printable(fault))
    return _test_panel(config) if arguments.panel else _measure_loopback(config.card)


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


def _measure_loopback(request: CardRequest) -> int:
    alsa = require("alsaaudio", "pedal")
    # These load numpy, which the plain checks must be able to do without.
    from stomptune.doctor.card_check import explain
    from stomptune.doctor.loopback import measure_round_trip
    from stomptune.drivers.audio.alsa_discovery import open_card, silence_alsa_messages

    log_to_stderr()
    silence_alsa_messages()
    holders = Holders().of_cards()
    # With the pedal's card busy, a search would go on to some other card and play the noise there.
    if not request.playback and (pedal := next((holder for holder in holders if holder.is_pedal), None)):
        raise UserError(f"the running pedal (process {pedal.pid}) holds {pedal.card}; {STOP_THE_PEDAL}")
    try:
        with contextlib.closing(open_card(alsa, request)) as card:
            _say(f"Measuring {card.grant.description} at {card.grant.rate_hz} Hz.")
            enter_real_time()
            round_trip = measure_round_trip(card)
    except CardUnavailable as reason:
        raise UserError(explain(reason, holders)) from None
    _say(*round_trip.lines(), sep="\n")
    return 0
