"""Turns the mouse and the computer's keys into panel events and piano notes."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

import pygame

from stomptune.drivers.panel.interface import Press, Switch, Turn
from stomptune.simulator import layout
from stomptune.simulator.layout import KNOBS, Point
from stomptune.simulator.piano import Piano

DRAG_PIXELS_PER_DETENT = 12
_STILL_SECONDS_TO_PUSH = 0.4
_LEFT_BUTTON = ("button", pygame.BUTTON_LEFT)


@dataclass
class _Grip:
    """The left button is down on a knob, which may yet be a drag, a click or a long push."""

    knob: int
    origin: Point
    since_seconds: float
    detents: int = 0
    dragged: bool = False


class Gestures:
    def __init__(self, send: Callable[[Turn | Press], None], piano: Piano, act: Callable[[str], None]) -> None:
        self.knob_detents = [0] * len(KNOBS)
        self._send, self._act = send, act
        self._piano = piano
        self._fingers: dict[Hashable, tuple[Switch, ...]] = {}  # each key or button that is down, and what it holds
        self._grip: _Grip | None = None
        self._pointer: Point = (0, 0)
        self._now_seconds = 0.0

    @property
    def held_switches(self) -> set[Switch]:
        return {switch for switches in self._fingers.values() for switch in switches}

    def handle(self, events: list[pygame.Event], now_seconds: float) -> None:
        self._now_seconds = now_seconds
        for event in events:
            self._handle(event)
        grip = self._grip
        if grip and not grip.dragged and now_seconds - grip.since_seconds >= _STILL_SECONDS_TO_PUSH:
            self._grip = None
            self._hold(_LEFT_BUTTON, (KNOBS[grip.knob],))

    def _handle(self, event: pygame.Event) -> None:
        self._pointer = getattr(event, "pos", self._pointer)
        match event.type:
            case pygame.KEYDOWN:
                self._key_down(event.scancode)
            case pygame.KEYUP:
                self._lift(event.scancode)
            case pygame.MOUSEBUTTONDOWN if event.button in (pygame.BUTTON_LEFT, pygame.BUTTON_RIGHT):
                self._button_down(("button", event.button))
            case pygame.MOUSEBUTTONUP:
                self._button_up(("button", event.button))
            case pygame.MOUSEMOTION:
                self._move()
            case pygame.MOUSEWHEEL if (switch := layout.switch_at(self._pointer)) in KNOBS:
                self._turn(KNOBS.index(switch), event.y)
            case pygame.WINDOWFOCUSLOST:  # the releases will go to another window
                self._grip = None
                for finger in list(self._fingers):
                    self._lift(finger)

    def _key_down(self, scancode: int) -> None:
        if scancode in layout.TURN_SCANCODES:
            self._turn(*layout.TURN_SCANCODES[scancode])
        elif scancode not in self._fingers:  # only turns repeat
            self._hold(scancode, layout.SWITCH_SCANCODES.get(scancode, ()))
            if scancode in layout.PIANO_SCANCODES:
                self._piano.press(scancode, self._piano.first_typed_note + layout.PIANO_SCANCODES[scancode])
            elif scancode in layout.OCTAVE_SCANCODES:
                self._piano.move_typed_notes(layout.OCTAVE_SCANCODES[scancode])
            elif scancode in layout.ACTION_SCANCODES:
                self._act(layout.ACTION_SCANCODES[scancode])
            elif scancode == layout.LATCH_SCANCODE:
                self._piano.toggle_latching()

    def _button_down(self, button: Hashable) -> None:
        switch, note = layout.switch_at(self._pointer), layout.note_at(self._pointer)
        if switch in KNOBS and button == _LEFT_BUTTON:
            self._grip = _Grip(KNOBS.index(switch), self._pointer, self._now_seconds)
            return
        self._hold(button, (switch,) if switch else layout.foot_button_at(self._pointer))
        if note is not None and button == _LEFT_BUTTON:
            self._piano.press(button, note)
        elif note is not None:
            self._piano.toggle(note)
        elif layout.LATCH_BUTTON.collidepoint(self._pointer):
            self._piano.toggle_latching()
        for action, area in layout.ACTION_BUTTONS.items():
            if area.collidepoint(self._pointer):
                self._act(action)

    def _button_up(self, button: Hashable) -> None:
        if self._grip and button == _LEFT_BUTTON:
            if not self._grip.dragged:
                self._hold(button, (KNOBS[self._grip.knob],))
            self._grip = None
        self._lift(button)

    def _move(self) -> None:
        if grip := self._grip:
            right_and_up_pixels = self._pointer[0] - grip.origin[0] + grip.origin[1] - self._pointer[1]
            detents = int(right_and_up_pixels / DRAG_PIXELS_PER_DETENT)
            self._turn(grip.knob, detents - grip.detents)
            grip.detents, grip.dragged = detents, grip.dragged or detents != 0
        elif (note := layout.note_at(self._pointer)) is not None:
            self._piano.slide(_LEFT_BUTTON, note)

    def _turn(self, knob: int, detents: int) -> None:
        if detents:
            self.knob_detents[knob] += detents
            self._send(Turn(knob, detents, self._now_seconds))

    def _hold(self, finger: Hashable, switches: tuple[Switch, ...]) -> None:
        self._lift(finger)
        self._send_presses(switches, down=True)
        self._fingers[finger] = switches

    def _lift(self, finger: Hashable) -> None:
        self._piano.lift(finger)
        self._send_presses(self._fingers.pop(finger, ()), down=False)

    def _send_presses(self, switches: tuple[Switch, ...], down: bool) -> None:
        """Only for those that no other finger holds."""
        for switch in switches:
            if switch not in self.held_switches:
                self._send(Press(switch, down, self._now_seconds))
