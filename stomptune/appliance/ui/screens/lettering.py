"""Text as pictures, from our own glyphs: no font engine is involved, so every machine draws the same pixels."""

import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache

from PIL import Image

from stomptune.appliance.ui.screens.glyphs import GLYPHS, KEY_LETTERS

GLYPH_ROWS = 8

_MOST_CHARACTERS = 64  # more than the narrowest could fill a line with
_LOOKALIKES = str.maketrans("‘’“”–—−×ØłŁđĐÆ\t\n\r", "''\"\"---xOlLdDæ   ")


@lru_cache(maxsize=256)
def lettering(text: str, size: int = 1, room: int = 128) -> Image.Image:
    """A mask of the text at size 1 or 2, cut short with an ellipsis if it is wider than `room` pixels."""
    glyphs = [_glyph(character, size) for character in _drawable(text)]
    if _width(glyphs, size) > room:
        glyphs.append(_glyph("…", size))
        while len(glyphs) > 1 and _width(glyphs, size) > room:
            del glyphs[-2]
    mask = Image.new("1", (_width(glyphs, size), GLYPH_ROWS * size))
    x = 0
    for glyph in glyphs:
        mask.paste(glyph, (x, 0))
        x += glyph.width + size
    return mask


def fits(text: str, size: int, room: int) -> bool:
    return lettering(text, size, room + 64).width <= room


def stretched(mask: Image.Image, across: int, down: int) -> Image.Image:
    return mask.resize((mask.width * across, mask.height * down), Image.Resampling.NEAREST) if mask.width else mask


def tall_lettering(text: str, room: int) -> Image.Image:
    """Always 16 pixels high, and narrow if it must be."""
    return lettering(text, 2) if fits(text, 2, room) else stretched(lettering(text, 1, room), 1, 2)


@cache
def key_letter(letter: str) -> Image.Image:
    return _mask(_doubled(KEY_LETTERS[letter]))


def _drawable(text: str) -> str:
    """Accents are dropped, and a character with no glyph becomes a box."""
    kept = text[:_MOST_CHARACTERS].translate(_LOOKALIKES)
    parts = "".join(each if each in GLYPHS else unicodedata.normalize("NFKD", each) for each in kept)
    return "".join(each if each in GLYPHS else "□" for each in parts if not unicodedata.combining(each))


def _width(glyphs: Sequence[Image.Image], size: int) -> int:
    return max(0, sum(glyph.width + size for glyph in glyphs) - size)


@cache
def _glyph(character: str, size: int) -> Image.Image:
    return _mask(GLYPHS[character] if size == 1 else _doubled(GLYPHS[character]))


def _mask(rows: Sequence[str]) -> Image.Image:
    pixels = bytes(255 * (pixel == "#") for row in rows for pixel in row)
    return Image.frombytes("L", (len(rows[0]), len(rows)), pixels).convert("1", dither=Image.Dither.NONE)


def _doubled(rows: Sequence[str]) -> list[str]:
    """Twice the size, with the steps of each diagonal filled in."""
    lit = {(x, y) for y, row in enumerate(rows) for x, pixel in enumerate(row) if pixel == "#"}

    def is_lit(x: int, y: int) -> bool:
        here_x, here_y = x // 2, y // 2
        near_x, near_y = here_x + (1 if x % 2 else -1), here_y + (1 if y % 2 else -1)
        on_diagonal = (near_x, here_y) in lit and (here_x, near_y) in lit and (near_x, near_y) not in lit
        return (here_x, here_y) in lit or on_diagonal

    return ["".join(".#"[is_lit(x, y)] for x in range(2 * len(rows[0]))) for y in range(2 * len(rows))]
