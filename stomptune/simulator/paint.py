"""The window's colours, and the brush strokes that its parts share."""

import functools

import pygame
from pygame import Rect, Surface

Colour = tuple[int, int, int]

STAGE: Colour = (17, 19, 25)
CARD: Colour = (28, 32, 41)
RULE: Colour = (44, 50, 63)
INK: Colour = (236, 238, 242)
FAINT_INK: Colour = (150, 159, 176)
SUNG: Colour = (255, 138, 101)
CORRECTED: Colour = (92, 225, 205)
AMBER: Colour = (255, 200, 87)

_OVERSAMPLING = 3


@functools.lru_cache(maxsize=256)
def lettering(words: str, size: int, colour: Colour) -> Surface:
    large = pygame.Font(None, size * _OVERSAMPLING).render(words, True, colour)  # small sizes are spaced unevenly
    return pygame.transform.smoothscale_by(large, 1 / _OVERSAMPLING)


def write(surface: Surface, words: str, size: int, colour: Colour, **anchor: tuple[int, int]) -> Rect:
    """`anchor` names one point of the text's rectangle, as `center=(x, y)` does."""
    letters = lettering(words, size, colour)
    return surface.blit(letters, letters.get_rect(**anchor))


@functools.lru_cache(maxsize=16)
def wrapped(words: str, size: int, width_pixels: int, most_lines: int) -> tuple[str, ...]:
    """Any text, such as a file's name, as lines that can be drawn. What does not fit becomes an ellipsis."""
    font = pygame.Font(None, size * _OVERSAMPLING)
    rest = "".join(letter if letter.isprintable() else "?" for letter in words)
    lines: list[str] = []
    while rest and len(lines) < most_lines:
        end = 1
        while end < len(rest) and font.size(rest[: end + 1])[0] <= width_pixels * _OVERSAMPLING:
            end += 1
        if end < len(rest) and len(lines) == most_lines - 1:
            return (*lines, rest[: end - 2] + "…")
        if end < len(rest) and (space := rest.rfind(" ", 0, end + 1)) > 0:
            end = space
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return tuple(lines)


def button(surface: Surface, area: Rect, name: str, *notes: str, lit: bool) -> None:
    slab(surface, area, 8, AMBER if lit else RULE)
    y = area.centery - 8 * len(notes) + 1
    write(surface, name, 19, STAGE if lit else INK, center=(area.centerx, y))
    for row, note in enumerate(notes, 1):
        write(surface, note, 18, STAGE if lit else FAINT_INK, center=(area.centerx, y + 16 * row))


def slab(surface: Surface, area: Rect, radius: int, top: Colour, bottom: Colour | None = None) -> None:
    """A rounded rectangle with smooth corners, shaded from top to bottom."""
    surface.blit(_slab(area.size, radius, top, bottom or top), area)


def disc(surface: Surface, centre: tuple[int, int], radius: int, top: Colour, bottom: Colour | None = None) -> None:
    slab(surface, Rect(0, 0, 2 * radius, 2 * radius).move_to(center=centre), radius, top, bottom)


@functools.cache
def _slab(size: tuple[int, int], radius: int, top: Colour, bottom: Colour) -> Surface:
    shape = Surface((size[0] * _OVERSAMPLING, size[1] * _OVERSAMPLING), pygame.SRCALPHA)
    shape.fill((255, 255, 255, 0))
    pygame.draw.rect(shape, "white", shape.get_rect(), border_radius=radius * _OVERSAMPLING)
    shaded = pygame.transform.smoothscale(shape, size)
    for y in range(size[1]):
        shade = pygame.Color(top).lerp(bottom, y / size[1])
        shaded.fill(shade, (0, y, size[0], 1), pygame.BLEND_RGB_MULT)
    return shaded
