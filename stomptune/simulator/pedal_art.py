"""Draws the pedal: its case once, and its display, knobs, switches and LEDs for each frame."""

import functools
from collections.abc import Collection, Sequence

import pygame
from PIL.Image import Image
from pygame import Rect, Surface, Vector2

from stomptune.drivers.panel.interface import Switch
from stomptune.simulator.layout import CENTRES, FOOTSWITCHES, KNOBS, LEDS, OLED, PEDAL, Point
from stomptune.simulator.paint import AMBER, Colour, disc, slab, write

_PRINT: Colour = (250, 243, 226)
_FAINT_PRINT: Colour = (160, 208, 208)
_SHADOW: Colour = (9, 48, 58)
_STEEL: tuple[Colour, Colour] = ((240, 243, 247), (122, 129, 141))
_OLED_DIMMEST, _OLED_BRIGHTEST = (70, 105, 125), (205, 240, 255)
_LED_COLOURS: tuple[Colour, Colour] = ((255, 72, 60), AMBER)
_DEGREES_PER_DETENT = 18
_LEGENDS = {
    Switch.KNOB1: ("KEY", "‹ 1    2    3 ›"),
    Switch.KNOB2: ("SCALE", "‹ 4    5    6 ›"),
    Switch.KNOB3: ("RETUNE", "‹ 7    8    9 ›"),
    Switch.LEFT: ("CORRECT", "Space"),
    Switch.RIGHT: ("PRESET", "Enter"),
}


def draw_case(surface: Surface) -> None:
    for x in (PEDAL.left, PEDAL.right):
        slab(surface, Rect(0, 0, 26, 46).move_to(center=(x, OLED.centery)), 5, *_STEEL)  # the jacks
    slab(surface, PEDAL.move(0, 7), 30, _SHADOW)
    slab(surface, PEDAL, 30, (84, 182, 186), (16, 78, 92))
    slab(surface, PEDAL.inflate(-6, -6), 27, (26, 128, 138), (15, 84, 100))
    write(surface, "IN", 17, _FAINT_PRINT, midright=(PEDAL.right - 14, OLED.centery))
    write(surface, "OUT", 17, _FAINT_PRINT, midleft=(PEDAL.left + 14, OLED.centery))
    screws = PEDAL.inflate(-48, -48)
    for x, y in (screws.topleft, screws.topright, screws.bottomleft, screws.bottomright):
        disc(surface, (x, y), 7, *_STEEL)
        pygame.draw.aaline(surface, _SHADOW, (x - 4, y + 3), (x + 3, y - 4))
    slab(surface, OLED.inflate(34, 34), 14, _SHADOW, (60, 156, 164))
    slab(surface, OLED.inflate(28, 28), 11, (0, 0, 0))
    for switch, (name, keys) in _LEGENDS.items():
        x, y = CENTRES[switch]
        write(surface, name, 22, _PRINT, center=(x, y + 51))
        write(surface, keys, 18, _FAINT_PRINT, center=(x, y + 67))
    for switch in FOOTSWITCHES:
        _draw_nut(surface, CENTRES[switch])
    write(surface, "stomptune", 46, _PRINT, center=(PEDAL.centerx, 452))
    write(surface, "P I T C H   C O R R E C T O R", 16, _FAINT_PRINT, center=(PEDAL.centerx, 480))


def _draw_nut(surface: Surface, centre: Point) -> None:
    disc(surface, (centre[0], centre[1] + 3), 37, _SHADOW)
    disc(surface, centre, 36, *_STEEL)
    corners = [Vector2(33, 0).rotate(60 * corner) + centre for corner in range(6)]
    pygame.draw.polygon(surface, (158, 165, 176), corners)
    pygame.draw.aalines(surface, (92, 99, 111), True, corners)
    disc(surface, centre, 25, (48, 53, 62))


def oled_glass(image: Image, brightness: int) -> Surface:
    """Each of the display's pixels as a square of its own."""
    pixels = pygame.image.frombytes(image.convert("RGB").tobytes(), image.size, "RGB")
    pixels.fill(pygame.Color(_OLED_DIMMEST).lerp(_OLED_BRIGHTEST, brightness / 255), None, pygame.BLEND_RGB_MULT)
    return pygame.transform.scale(pixels, OLED.size)


def draw_controls(
    surface: Surface, knob_detents: Sequence[int], held: Collection[Switch], leds: Sequence[bool]
) -> None:
    for switch, detents in zip(KNOBS, knob_detents, strict=True):
        _draw_knob(surface, CENTRES[switch], detents * _DEGREES_PER_DETENT, switch in held)
    for switch in FOOTSWITCHES:
        x, y = CENTRES[switch]
        if switch in held:
            disc(surface, (x, y), 20, *reversed(_STEEL))
        else:
            disc(surface, (x, y - 3), 23, *_STEEL)
            disc(surface, (x, y - 3), 18, (186, 192, 202), (232, 236, 241))
    for centre, colour, lit in zip(LEDS, _LED_COLOURS, leds, strict=True):
        _draw_led(surface, centre, colour, lit)


def _draw_knob(surface: Surface, centre: Point, degrees: int, pushed: bool) -> None:
    radius = 32 if pushed else 35
    disc(surface, (centre[0], centre[1] + (1 if pushed else 4)), radius + 1, _SHADOW)
    disc(surface, centre, radius, (70, 74, 84), (14, 15, 19))
    for ridge in range(12):
        pygame.draw.aacircle(surface, (10, 11, 14), Vector2(0, 4 - radius).rotate(degrees + 30 * ridge) + centre, 2)
    disc(surface, centre, radius - 9, (28, 30, 36), (62, 66, 76))
    pygame.draw.aacircle(surface, AMBER if pushed else _PRINT, Vector2(0, 17 - radius).rotate(degrees) + centre, 4)


def _draw_led(surface: Surface, centre: Point, colour: Colour, lit: bool) -> None:
    disc(surface, centre, 11, *reversed(_STEEL))
    disc(surface, centre, 8, colour if lit else (colour[0] // 4, colour[1] // 4, colour[2] // 4))
    if lit:
        glow = _glow(colour)
        surface.blit(glow, glow.get_rect(center=centre), special_flags=pygame.BLEND_RGB_ADD)


@functools.cache
def _glow(colour: Colour) -> Surface:
    reach = 28
    glow = Surface((2 * reach, 2 * reach))
    for radius in range(reach, 0, -1):
        pygame.draw.circle(glow, pygame.Color("black").lerp(colour, (1 - radius / reach) ** 2), (reach, reach), radius)
    return glow
