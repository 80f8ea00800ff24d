"""One octave of keys, for drawing a scale. A lit key is a target, a dotted one is left alone, a dark one is removed."""

from stomptune.appliance.ui.screens.canvas import Canvas
from stomptune.appliance.ui.views import ScaleKeyboard
from stomptune.dsp.patch import NOTE_LEFT_ALONE, NOTE_TUNED

_WHITE_KEYS = (0, 2, 4, 5, 7, 9, 11)
_BLACK_KEYS = (1, 3, 6, 8, 10)
_KEY_PITCH = 18
_TOP = 17
_WHITE_WIDTH, _WHITE_HEIGHT = 17, 39
_BLACK_WIDTH, _BLACK_HEIGHT = 11, 22


def draw_piano(canvas: Canvas, piano: ScaleKeyboard) -> None:
    canvas.title("Draw a scale", piano.caption)
    for index, note in enumerate(_WHITE_KEYS):
        left = index * _KEY_PITCH
        _key(canvas, piano.roles[note], left, _WHITE_WIDTH, _WHITE_HEIGHT)
        if note == piano.cursor:
            _pointer(canvas, left + _WHITE_WIDTH // 2, _TOP + _WHITE_HEIGHT + 1, 1)
    for note in _BLACK_KEYS:
        centre = _WHITE_KEYS.index(note + 1) * _KEY_PITCH - 1
        left = centre - _BLACK_WIDTH // 2
        canvas.fill(left - 1, _TOP, _BLACK_WIDTH + 2, _BLACK_HEIGHT + 1, lit=False)
        _key(canvas, piano.roles[note], left, _BLACK_WIDTH, _BLACK_HEIGHT)
        if note == piano.cursor:
            _pointer(canvas, centre, _TOP - 2, -1)


def _key(canvas: Canvas, role: int, left: int, width: int, height: int) -> None:
    (canvas.fill if role == NOTE_TUNED else canvas.frame)(left, _TOP, width, height)
    if role == NOTE_LEFT_ALONE:
        for y in range(_TOP + 2, _TOP + height - 2, 2):
            for x in range(left + 2, left + width - 2, 2):
                canvas.fill(x, y, 1, 1)


def _pointer(canvas: Canvas, x: int, tip_y: int, widening: int) -> None:
    for row in range(5):
        canvas.fill(x - row, tip_y + row * widening, 2 * row + 1, 1)
