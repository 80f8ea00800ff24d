"""Where everything is in the window, in pixels, and which computer key works it."""

import pygame
from pygame import Rect

from stomptune.drivers.panel.interface import Switch

Point = tuple[int, int]

WINDOW = Rect(0, 0, 1240, 624)  # fits a 1280 x 720 screen with a title bar and a task bar
PEDAL = Rect(24, 20, 540, 516)
OLED_ZOOM = 3
OLED = Rect(102, 56, 128 * OLED_ZOOM, 64 * OLED_ZOOM)
FILE_CARD = Rect(588, 12, 640, 102)
RELOAD_BUTTON = Rect(1048, 20, 82, 36)
SAVE_BUTTON = Rect(1138, 20, 82, 36)
GRAPH_CARD = Rect(588, 122, 640, 182)
GRAPH = Rect(634, 156, 578, 140)
EFFECTS_CARD = Rect(588, 310, 640, 48)
ACTION_BUTTONS = {"effects": Rect(1048, 316, 82, 36), "tap_tempo": Rect(1138, 316, 82, 36)}
HINTS_CARD = Rect(588, 364, 640, 154)
PIANO = Rect(695, 530, 528, 80)
LATCH_BUTTON = Rect(588, 546, 92, 40)

KNOBS = (Switch.KNOB1, Switch.KNOB2, Switch.KNOB3)
FOOTSWITCHES = (Switch.LEFT, Switch.RIGHT)
CENTRES: dict[Switch, Point] = {
    Switch.KNOB1: (144, 318),
    Switch.KNOB2: (294, 318),
    Switch.KNOB3: (444, 318),
    Switch.LEFT: (114, 456),
    Switch.RIGHT: (474, 456),
}
CONTROL_RADIUS = 36
FOOT_BUTTONS: dict[tuple[Switch, ...], Rect] = {
    FOOTSWITCHES: Rect(24, 556, 174, 56),
    (Switch.THIRD,): Rect(207, 556, 174, 56),
    (Switch.FOURTH,): Rect(390, 556, 174, 56),
}
LEDS: tuple[Point, Point] = ((174, 456), (414, 456))

LOWEST_NOTE, HIGHEST_NOTE = 48, 84
_BLACK_PITCH_CLASSES = (1, 3, 6, 8, 10)

# Scancodes name a key's place, so the piano keeps its shape on any national layout.
PIANO_LETTERS = "AWSEDFTGYHUJK"
PIANO_SCANCODES = {getattr(pygame, f"KSCAN_{letter}"): step for step, letter in enumerate(PIANO_LETTERS)}
OCTAVE_SCANCODES = {pygame.KSCAN_Z: -12, pygame.KSCAN_X: 12}
ACTION_SCANCODES = {pygame.KSCAN_P: "effects", pygame.KSCAN_V: "tap_tempo"}
LATCH_SCANCODE = pygame.KSCAN_C
TURN_SCANCODES = {  # to the knob and its detents
    pygame.KSCAN_1: (0, -1),
    pygame.KSCAN_3: (0, 1),
    pygame.KSCAN_4: (1, -1),
    pygame.KSCAN_6: (1, 1),
    pygame.KSCAN_7: (2, -1),
    pygame.KSCAN_9: (2, 1),
}
SWITCH_SCANCODES: dict[int, tuple[Switch, ...]] = {
    pygame.KSCAN_2: (Switch.KNOB1,),
    pygame.KSCAN_5: (Switch.KNOB2,),
    pygame.KSCAN_8: (Switch.KNOB3,),
    pygame.KSCAN_SPACE: (Switch.LEFT,),
    pygame.KSCAN_RETURN: (Switch.RIGHT,),
    pygame.KSCAN_B: FOOTSWITCHES,
    pygame.KSCAN_N: (Switch.THIRD,),
    pygame.KSCAN_M: (Switch.FOURTH,),
}


def is_black(note: int) -> bool:
    return note % 12 in _BLACK_PITCH_CLASSES


def _piano_keys() -> dict[int, Rect]:
    notes = range(LOWEST_NOTE, HIGHEST_NOTE + 1)
    whites = [note for note in notes if not is_black(note)]
    width = PIANO.width // len(whites)
    keys = {note: Rect(PIANO.x + i * width, PIANO.y, width, PIANO.height) for i, note in enumerate(whites)}
    for note in filter(is_black, notes):
        keys[note] = Rect(0, 0, width * 0.62, PIANO.height * 0.6).move_to(midtop=keys[note + 1].topleft)
    return keys


PIANO_KEYS = _piano_keys()  # in drawing order: white, then black


def note_at(position: Point) -> int | None:
    return next((note for note in reversed(PIANO_KEYS) if PIANO_KEYS[note].collidepoint(position)), None)


def foot_button_at(position: Point) -> tuple[Switch, ...]:
    return next((switches for switches, area in FOOT_BUTTONS.items() if area.collidepoint(position)), ())


def switch_at(position: Point) -> Switch | None:
    pointer = pygame.Vector2(position)
    return next((switch for switch, centre in CENTRES.items() if pointer.distance_to(centre) <= CONTROL_RADIUS), None)
