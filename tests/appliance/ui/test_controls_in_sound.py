"""The controls, worked during a held note, heard through the real engine."""

import numpy as np
import pytest

from stomptune.appliance.engine_loader import load_engine
from stomptune.drivers.panel.interface import Switch
from testkit.player import player_fixture  # noqa: F401
from testkit.vowels import RATE, clicks, held, rms, sing, through

MOVES = {
    "key": lambda player, count: player.turn(1, 1),
    "scale": lambda player, count: player.turn(2, 1),
    "retune": lambda player, count: player.turn(1, 1).turn(3, -30 if count % 2 else 30, seconds_each=0.01),
    "presets": lambda player, count: player.push(Switch.RIGHT),
    "tapped bypass": lambda player, count: player.push(Switch.LEFT),
    "held bypass": lambda player, count: player.wait(1).switch(Switch.LEFT, count % 2 == 0),
}


@pytest.mark.parametrize("note", [45.4, 58.4, 70.4])
@pytest.mark.parametrize("move", MOVES)
def test_no_control_clicks_during_a_held_note(player, move, note):
    sound = sing(held(note, 1.5))
    engine, untouched, parts = load_engine(RATE), load_engine(RATE), []
    untouched.set_patch(player.turn(2, 1).turn(3, -30).patches[-1])
    for count, part in enumerate(np.array_split(sound, 13)):
        engine.set_patch(player.patches[-1])
        parts.append(through(engine, part))
        MOVES[move](player, count)
    out = np.concatenate(parts)
    assert rms(out - through(untouched, sound)) > 0.1 * rms(sound), "the control was not heard"
    assert clicks(sound, out) == 0
