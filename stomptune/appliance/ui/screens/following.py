"""The marks of a followed key: its source, its certainty and the chord. Also the screen of Find my key."""

from stomptune.appliance.ui.screens.canvas import WIDTH, Canvas
from stomptune.appliance.ui.screens.lettering import lettering, tall_lettering
from stomptune.appliance.ui.views import Following, Home, KeySearch

CHORD_WIDTH = 46

_PLATE_HEIGHT = 18
_MARK_LEFT, _WORDS_LEFT, _SCALE_LEFT = 25, 37, 42
_SCALE_TOP, _LOWER_TOP = 12, 28
_VOICE_WIDTH, _VOICE_HEIGHT, _VOICES_TOP = 16, 9, 10
_VOICES_LEFT = WIDTH - 2 * _VOICE_WIDTH + 1


def draw_beside_key(canvas: Canvas, home: Home, following: Following) -> None:
    canvas.tall_text(home.scale, _SCALE_LEFT, _SCALE_TOP, (_VOICES_LEFT - 2 if home.voices else WIDTH) - _SCALE_LEFT)
    _voices(canvas, home)
    if following.trouble:
        canvas.plate(_WORDS_LEFT - 2, _LOWER_TOP + 1, WIDTH - _WORDS_LEFT + 2, _PLATE_HEIGHT - 1)
        for row, line in enumerate((following.trouble, "Knobs' key applies")):
            canvas.text_centred(line, _LOWER_TOP + 2 + 8 * row, centre=(_WORDS_LEFT + WIDTH) // 2 - 1, lit=False)
        return
    mark, state = ("", "follows") if following.is_sure else ("?", "unsure") if following.has_key else ("…", "listening")
    canvas.text(mark, _MARK_LEFT, _LOWER_TOP + 1, size=2)
    canvas.text(state, _WORDS_LEFT + 1, _LOWER_TOP + 1)
    canvas.text(following.source, _WORDS_LEFT + 1, _LOWER_TOP + 10)
    draw_chord(canvas, following.chord, _LOWER_TOP + 1)


def draw_chord(canvas: Canvas, chord: str, top: int) -> None:
    """Dark on light, so that it is never taken for the key."""
    if chord:
        canvas.plate(WIDTH - CHORD_WIDTH, top, CHORD_WIDTH, _PLATE_HEIGHT)
        mask = tall_lettering(chord, CHORD_WIDTH - 2)
        canvas.stamp(mask, WIDTH - (CHORD_WIDTH + mask.width) // 2, top + 1, lit=False)


def draw_key_search(canvas: Canvas, search: KeySearch) -> None:
    if not search.key:
        canvas.title("Find my key", "listening")
        canvas.headline(search.request, 14)
        canvas.text_centred("a few bars", 32)
        if search.trouble:
            canvas.plate(0, 41, WIDTH, 10)
            canvas.text_centred(search.trouble, 42, lit=False)
        canvas.text_centred("Push or stomp: cancel", 54)
        return
    canvas.title("Find my key")
    canvas.key(search.key, 13)
    canvas.text(search.scale + ("" if search.is_sure else "?"), _SCALE_LEFT, 13, size=2)
    if search.is_sure:
        canvas.plate(_SCALE_LEFT, 31, lettering("Sure").width + 8, 11)
        canvas.text("Sure", _SCALE_LEFT + 4, 33, lit=False)
    else:
        canvas.text("Unsure: go on", _SCALE_LEFT, 33)
    canvas.text_centred("Push or stomp: keep", 45)
    canvas.text_centred("Turn: major or minor", 54)


def _voices(canvas: Canvas, home: Home) -> None:
    """Two by two and without their octaves, to leave room for the chord."""
    notes = dict(enumerate(home.tuner.voice_notes))
    for voice in home.voices:
        left, top = _VOICES_LEFT + voice % 2 * _VOICE_WIDTH, _VOICES_TOP + voice // 2 * _VOICE_HEIGHT
        if note := notes.get(voice):
            canvas.text_centred(note.rstrip("-0123456789"), top + 1, centre=left + _VOICE_WIDTH // 2)
        else:
            canvas.fill(left + 3, top + _VOICE_HEIGHT - 2, _VOICE_WIDTH - 6, 1)
