"""A view as a picture."""

from typing import assert_never

from PIL import Image

from stomptune.appliance.ui import views
from stomptune.appliance.ui.screens.canvas import CENTRE, HEIGHT, WIDTH, Canvas
from stomptune.appliance.ui.screens.following import draw_key_search
from stomptune.appliance.ui.screens.home import draw_home
from stomptune.appliance.ui.screens.lettering import GLYPH_ROWS, lettering
from stomptune.appliance.ui.screens.octave import draw_piano

_BODY_TOP = 12
_ROW_HEIGHT = 10
_NAME_CELLS, _NAME_CELL_WIDTH = 10, 12
_WHEEL_PITCH = 11
_METER_HEIGHT, _ROW_METER_LEFT, _ROW_METER_PITCH, _WIDE_METER_PITCH = 6, 20, 3, 5


def draw(view: views.View) -> Image.Image:
    """Mode "1", 128 by 64."""
    canvas = Canvas(view.offset)
    match screen := view.screen:
        case views.Home():
            draw_home(canvas, screen)
        case views.KeySearch():
            draw_key_search(canvas, screen)
        case views.Listing():
            _listing(canvas, screen)
        case views.ValueEdit():
            _value_edit(canvas, screen)
        case views.ScaleKeyboard():
            draw_piano(canvas, screen)
        case views.NameEntry():
            _name_entry(canvas, screen)
        case views.Confirmation():
            _confirmation(canvas, screen)
        case views.Message():
            _message(canvas, screen)
        case views.Asleep():
            _asleep(canvas, screen)
        case _:
            assert_never(screen)
    return canvas.image


def _listing(canvas: Canvas, listing: views.Listing) -> None:
    canvas.title(listing.title)
    scrolls = listing.count > len(listing.rows)
    width = WIDTH - 5 if scrolls else WIDTH
    for index, row in enumerate(listing.rows):
        top, lit = _BODY_TOP + index * _ROW_HEIGHT, index != listing.selected
        if not lit:
            canvas.plate(0, top, width, _ROW_HEIGHT)
        value_width = canvas.text_right(row.value, width - 3, top + 1, lit)
        canvas.text(row.label, 3, top + 1, room=width - value_width - 8, lit=lit)
        if row.level is not None:
            _meter(canvas, row.level, _ROW_METER_LEFT, top + 2, _ROW_METER_PITCH, lit)
    if scrolls:
        track = HEIGHT - _BODY_TOP
        thumb = max(5, track * len(listing.rows) // listing.count)
        canvas.fill(WIDTH - 2, _BODY_TOP, 1, track)
        travelled = (track - thumb) * listing.first // (listing.count - len(listing.rows))
        canvas.fill(WIDTH - 3, _BODY_TOP + travelled, 3, thumb)


def _value_edit(canvas: Canvas, edit: views.ValueEdit) -> None:
    canvas.title(edit.title)
    canvas.headline(edit.value, 18)
    canvas.frame(0, 41, WIDTH, 7)
    canvas.fill(2, 43, 1 + round(edit.position * (WIDTH - 5)), 3)
    if edit.level is None:
        canvas.text_centred(f"Default: {edit.default}", 53)
    else:
        _meter(canvas, edit.level, canvas.text("Level", 0, 53) + 5, 54, _WIDE_METER_PITCH)


def _meter(canvas: Canvas, level: int, left: int, top: int, pitch: int, lit: bool = True) -> None:
    for step in range(views.LEVEL_STEPS):
        width, height = (pitch - 1, _METER_HEIGHT) if step < level else (1, 1)
        canvas.fill(left + step * pitch, top + _METER_HEIGHT - height, width, height, lit)


def _name_entry(canvas: Canvas, entry: views.NameEntry) -> None:
    canvas.title("Name", "Push: done")
    first = max(0, min(entry.cursor - _NAME_CELLS + 1, len(entry.name) - _NAME_CELLS))
    for cell, character in enumerate(entry.name[first : first + _NAME_CELLS]):
        left = 3 + cell * _NAME_CELL_WIDTH
        canvas.text_centred(character, 14, size=2, centre=left + 5)
        canvas.fill(left, 32, 10, 3 if first + cell == entry.cursor else 1)
    middle = len(entry.wheel) // 2
    canvas.plate(CENTRE - 5, 38, 11, 12)
    for index, character in enumerate(entry.wheel):
        canvas.text_centred(character, 40, centre=CENTRE + (index - middle) * _WHEEL_PITCH, lit=index != middle)
    canvas.text("move", 0, 54)
    canvas.text_centred("letter", 54)
    canvas.text_right("erase", WIDTH, 54)


def _confirmation(canvas: Canvas, confirmation: views.Confirmation) -> None:
    canvas.text_centred(confirmation.question, 6)
    canvas.text_centred(confirmation.subject, 19)
    for word, centre, chosen in (("No", 33, not confirmation.yes), ("Yes", 93, confirmation.yes)):
        (canvas.plate if chosen else canvas.frame)(centre - 25, 37, 50, 22)
        canvas.text_centred(word, 41, size=2, centre=centre, lit=not chosen)


def _message(canvas: Canvas, message: views.Message) -> None:
    canvas.plate(0, 0, WIDTH, 9)
    canvas.text(f"⚠ {message.title}" if message.is_warning else message.title, 2, 1, lit=False)
    if message.pages > 1:
        canvas.text_right(f"{message.page}/{message.pages}", WIDTH - 2, 1, lit=False)
    for index, line in enumerate(message.lines):
        canvas.text(line, 0, _BODY_TOP + index * _ROW_HEIGHT)


def _asleep(canvas: Canvas, asleep: views.Asleep) -> None:
    line = lettering(asleep.text, 1, WIDTH)
    # Large prime strides reach every position, so the wear is even.
    canvas.stamp(line, asleep.moves * 163 % (WIDTH - line.width + 1), asleep.moves * 23 % (HEIGHT - GLYPH_ROWS + 1))
