"""The panel fails while a switch is down, so its release never comes."""

import contextlib
from types import SimpleNamespace

import pytest

from stomptune.appliance.daemon.control.workers import PanelWorker
from stomptune.drivers.panel.interface import PanelUnavailable, Press, Switch
from testkit.player import player_fixture  # noqa: F401


@pytest.mark.parametrize("switch", Switch)
def test_a_switch_held_when_the_panel_is_lost_is_let_go(player, switch):
    before, leds = player.controller.state, player.controller.leds
    presses, states = [Press(switch, True, player.seconds)], []

    def read_events(timeout_seconds):
        if presses:
            return [presses.pop()]
        worker.stop()
        raise PanelUnavailable("The GPIO chip stopped answering")

    panel = SimpleNamespace(read_events=read_events, set_led=lambda *led: states.append(led), close=lambda: None)
    worker = PanelWorker(SimpleNamespace(controller=lambda: contextlib.nullcontext(player.controller)), lambda: panel)
    worker.start()
    worker.join(30)
    assert len(states) == 2
    assert (player.wait(5).controller.state, player.controller.leds) == (before, leds)
    assert player.patches[-1].amount == 1
    assert player.turn(1, 2).turn(2, 1).turn(3, -5).settings.as_text() == before.settings.as_text() | {
        "key": "D",
        "scale": "major",
        "retune_ms": "15",
    }
