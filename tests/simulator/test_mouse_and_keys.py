"""What the mouse and the computer's keys do to the knobs, the footswitches and the piano."""

import pygame
import pytest

from stomptune.drivers.panel.interface import Press, Switch, Turn
from stomptune.simulator import layout
from stomptune.simulator.mouse_and_keys import DRAG_PIXELS_PER_DETENT, Gestures
from stomptune.simulator.piano import Piano
from tests.simulator.events import button, click, key, move, piano_key, tap

KNOB = layout.CENTRES[Switch.KNOB2]


@pytest.fixture
def hands():
    class Hands:
        def __init__(self):
            self.sent = []
            self.piano = Piano(self.sent.append, lambda: 0)
            self._gestures = Gestures(self.sent.append, self.piano, self.sent.append)

        def do(self, *events, seconds=0):
            self.sent.clear()
            self._gestures.handle(list(events), seconds)
            return self.sent

    return Hands()


def test_a_drag_turns_a_click_pushes_and_a_still_hold_is_a_long_push(hands):
    above = (KNOB[0], KNOB[1] - 3 * DRAG_PIXELS_PER_DETENT)
    assert hands.do(button(KNOB), move(above), move(KNOB), button(KNOB, False)) == [Turn(1, 3, 0), Turn(1, -3, 0)]
    shaky_click = (button(KNOB), move((KNOB[0] + 3, KNOB[1])), button(KNOB, False))
    assert hands.do(*shaky_click) == [Press(Switch.KNOB2, True, 0), Press(Switch.KNOB2, False, 0)]
    assert hands.do(button(KNOB)) == []
    assert hands.do(seconds=1) == [Press(Switch.KNOB2, True, 1)]
    assert hands.do(button((0, 0), False), seconds=3) == [Press(Switch.KNOB2, False, 3)]


def test_only_turns_repeat_and_leaving_the_window_lets_go(hands):
    assert hands.do(key("9"), key("9")) == [Turn(2, 1, 0)] * 2
    held = hands.do(key("RETURN"), key("RETURN"), *click(layout.CENTRES[Switch.RIGHT]), key("A"), key("A"))
    assert held == [Press(Switch.RIGHT, True, 0), bytes([0x90, 60, 100])]
    assert hands.do(pygame.Event(pygame.WINDOWFOCUSLOST)) == [Press(Switch.RIGHT, False, 0), bytes([0x80, 60, 0])]


@pytest.mark.parametrize(
    ("name", "switches"), [("B", (Switch.LEFT, Switch.RIGHT)), ("N", (Switch.THIRD,)), ("M", (Switch.FOURTH,))]
)
def test_a_key_or_a_button_works_both_footswitches_or_an_extra_one(hands, name, switches):
    place = layout.FOOT_BUTTONS[switches].center
    for down, up in (tap(name), click(place)):
        assert hands.do(down, seconds=1) == [Press(switch, True, 1) for switch in switches]
        assert hands.do(up, seconds=2) == [Press(switch, False, 2) for switch in switches]


def test_the_piano_slides_latches_and_changes_octave(hands):
    for events, notes in (
        ([button(piano_key(50)), move(piano_key(51))], {51}),
        ([button((0, 0), False), move(piano_key(53))], set()),
        ([key("A"), *tap("Z"), *tap("Z"), key("S")], {60, 50}),
        ([key("A", down=False), *tap("C"), key("S", down=False), *click(piano_key(84))], {50, 84}),
        (tap("S"), {84}),
        (click(layout.LATCH_BUTTON.center), set()),
    ):
        hands.do(*events)
        assert set(hands.piano.sounding) == notes
