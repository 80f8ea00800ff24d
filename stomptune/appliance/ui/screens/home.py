"""The screen at rest: a status line, the key and scale, the harmony voices, the tuner and the input level."""

from stomptune.appliance.ui.screens.canvas import CENTRE, HEIGHT, WIDTH, Canvas
from stomptune.appliance.ui.screens.following import CHORD_WIDTH, draw_beside_key, draw_chord
from stomptune.appliance.ui.screens.lettering import fits, lettering, stretched, tall_lettering
from stomptune.appliance.ui.views import LEVEL_STEPS, Following, Home, SongCard, Tuner

_CAUTION_MARGINS = 8
_LEAST_NAME_ROOM = 20
_KEY_TOP = 12
_SONG_TOP, _SONG_KEY_TOP, _NEXT_SONG_TOP = 11, 29, 38
_SONG_VOICE_PITCH = 5
_SONG_KEY_ROOM = 46
_KEY_SYMBOLS = {"major": "", "minor": "m", "major*": "*", "minor*": "m*"}  # by scale
_SCALE_LEFT = 36
_ACCIDENTAL_GAP = 6
_VOICES_TOP = 33
_VOICE_WIDTH = 22
_BANNER_TOP = 45
_TUNER_TOP = 47
_NEEDLE_REACH = 30  # pixels for 50 cents
_LEVEL_TOP = 59


def draw_home(canvas: Canvas, home: Home) -> None:
    _status_line(canvas, home)
    if home.notice:
        canvas.text_centred(home.notice.caption, _KEY_TOP + 2)
        canvas.headline(home.notice.text, _KEY_TOP + 14)
    elif home.talking:
        _talk(canvas, home.song)
    elif home.song:
        _song(canvas, home, home.song)
    elif home.follow:
        canvas.key(home.key, _KEY_TOP + 1)
        draw_beside_key(canvas, home, home.follow)
    else:
        canvas.key(home.key, _KEY_TOP + 1)
        (_scale_and_voices if home.voices else _scale)(canvas, home)
    if home.notice and home.notice.device:
        _banner(
            canvas, f"by {home.notice.device}", "Undo: MIDI, Devices" if home.locked else "Right knob: undo, ignore"
        )
    elif home.silence_reason:
        canvas.plate(0, _TUNER_TOP + 2, WIDTH, 13)
        canvas.text_centred(home.silence_reason, _TUNER_TOP + 5, lit=False)
    elif home.overload_advice:
        _banner(canvas, "Board overloaded", home.overload_advice)
    else:
        _tuner(canvas, home.tuner)
        _level(canvas, home.tuner)


def _banner(canvas: Canvas, first_line: str, second_line: str) -> None:
    canvas.plate(0, _BANNER_TOP, WIDTH, HEIGHT - _BANNER_TOP)
    canvas.text_centred(first_line, _BANNER_TOP + 1, lit=False)
    canvas.text_centred(second_line, _BANNER_TOP + 9, lit=False)


def _status_line(canvas: Canvas, home: Home) -> None:
    lit = not home.bypassed
    if home.bypassed:
        canvas.plate(0, 0, WIDTH, 10)
    right = WIDTH - 2
    signs = (("🎹", home.keyboard), ("🔒", home.locked), ("HOT", home.hot), ("⚠", home.fault))
    icons = [icon for icon, shown in signs if shown]
    caution = " ".join(home.cautions)
    if home.bypassed or fits(" ".join([caution, *icons, home.retune]), 1, WIDTH - _CAUTION_MARGINS):
        right -= canvas.text_right("BYPASS" if home.bypassed else home.retune, right, 1, lit) + 4
    for icon in icons:
        right -= canvas.text_right(icon, right, 1, lit) + 3
    if home.effects and fits(f"{caution} {home.effects}", 1, right - _CAUTION_MARGINS):
        width = canvas.text_right(home.effects, right, 1, lit)
        canvas.fill(right - width, 9, width, 1)  # underlined, so as not to be read as part of the name
        right -= width + 1
    left = 2
    if caution:
        mask = lettering(caution, 1, right - 4)
        canvas.fill(0, 0, mask.width + 4, 10, lit)
        left += canvas.stamp(mask, 2, 1, not lit) + 5
    if right - left >= _LEAST_NAME_ROOM:
        width = canvas.text(home.preset, left, 1, room=right - left - 5, lit=lit)
        if home.preset_edited:
            canvas.text("*", left + width + 1, 1, lit=lit)


def _song(canvas: Canvas, home: Home, song: SongCard) -> None:
    follow = home.follow
    canvas.tall_text(song.name, 2, _SONG_TOP, WIDTH - 4 - (CHORD_WIDTH + 2 if follow and follow.chord else 0))
    right = WIDTH - 2
    notes = dict(enumerate(home.tuner.voice_notes))
    for voice in reversed(home.voices):
        right -= _SONG_VOICE_PITCH
        height = 7 if notes.get(voice) else 2
        canvas.fill(right + 2, _SONG_KEY_TOP + 7 - height, 3, height)
    line, left, next_left = f"{home.key} {home.scale}", 2, 2
    if follow:
        draw_chord(canvas, follow.chord, _SONG_TOP - 1)
        if follow.has_key and (symbol := _KEY_SYMBOLS.get(home.scale)) is not None:
            key = home.key + symbol + ("" if follow.is_sure else "?")
            left = next_left = canvas.stamp(tall_lettering(key, _SONG_KEY_ROOM), 2, _SONG_KEY_TOP + 1) + 7
            line = f"from {follow.source}"
        else:
            next_left += _tag(canvas, _follow_tag(follow), _NEXT_SONG_TOP) + 2
    canvas.text(line, left, _SONG_KEY_TOP, room=right - left - 2)
    if fits(f"{line}   {song.tempo}", 1, right - left - 2):
        canvas.text_right(song.tempo, right - 3 * bool(home.voices), _SONG_KEY_TOP)
    _next_song(canvas, song, next_left)


def _follow_tag(follow: Following) -> str:
    return follow.trouble or (f"from {follow.source}" if follow.has_key else f"listening: {follow.source}")


def _tag(canvas: Canvas, text: str, top: int) -> int:
    """Returns its width."""
    width = lettering(text).width + 4
    canvas.plate(0, top - 1, width, 10)
    canvas.text(text, 2, top, lit=False)
    return width


def _next_song(canvas: Canvas, song: SongCard, left: int = 2) -> None:
    text = f"{song.number}  → {song.following}" if song.following else f"{song.number}  Last song"
    canvas.text(text, left, _NEXT_SONG_TOP, room=WIDTH - 2 - left)


def _talk(canvas: Canvas, song: SongCard | None) -> None:
    height = 25 if song else 32
    canvas.plate(0, _KEY_TOP - 1, WIDTH, height)
    word = stretched(lettering("TALK"), 3, 3)
    canvas.stamp(word, CENTRE - word.width // 2, _KEY_TOP - 1 + (height - 21) // 2, lit=False)
    if song:
        _next_song(canvas, song)


def _scale_and_voices(canvas: Canvas, home: Home) -> None:
    left = _SCALE_LEFT + _ACCIDENTAL_GAP
    if fits(home.scale, 2, WIDTH - left):
        canvas.text(home.scale, left, _KEY_TOP + 1, size=2)
    else:
        canvas.text(home.scale, _SCALE_LEFT + 1, _KEY_TOP + 6, room=WIDTH - _SCALE_LEFT - 1)
    notes = dict(enumerate(home.tuner.voice_notes))
    for voice in home.voices:
        left = _SCALE_LEFT - 1 + voice * (_VOICE_WIDTH + 1)
        if note := notes.get(voice):
            canvas.plate(left, _VOICES_TOP, _VOICE_WIDTH, 11)
            canvas.text_centred(note, _VOICES_TOP + 2, centre=left + _VOICE_WIDTH // 2, lit=False)
        else:
            canvas.fill(left + 1, _VOICES_TOP + 10, _VOICE_WIDTH - 2, 1)


def _scale(canvas: Canvas, home: Home) -> None:
    room = WIDTH - _SCALE_LEFT
    scale = home.scale.removesuffix("*")
    lines = [scale] if fits(scale, 2, room) else scale.split(maxsplit=1)
    top = _KEY_TOP + (9 if len(lines) == 1 else 0)
    left = _SCALE_LEFT
    if len(lines) > 1:  # the first line is level with the sharp or flat, and must not read as one word with it
        left += min(_ACCIDENTAL_GAP, room - max(lettering(line, 2, room).width for line in lines))
    widths = [canvas.text(line, left, top + 17 * row, size=2, room=room) for row, line in enumerate(lines)]
    if scale != home.scale:
        canvas.text("*", min(left + widths[0] + 2, WIDTH - 3), top - 1)


def _tuner(canvas: Canvas, tuner: Tuner) -> None:
    canvas.text(tuner.sung, 2, _TUNER_TOP + 2)
    if tuner.target:
        canvas.text_right(f"→{tuner.target}", WIDTH - 2, _TUNER_TOP + 2)
    for tick in range(-5, 6):
        reach = {0: 4, 5: 2}.get(abs(tick), 0)
        canvas.fill(CENTRE + tick * _NEEDLE_REACH // 5, _TUNER_TOP + 5 - reach, 1, 2 * reach + 1)
    if tuner.sung:
        canvas.plate(CENTRE + round(tuner.cents * _NEEDLE_REACH / 50) - 2, _TUNER_TOP + 1, 5, 9)


def _level(canvas: Canvas, tuner: Tuner) -> None:
    pitch = WIDTH // LEVEL_STEPS
    for step in range(LEVEL_STEPS):
        if step < tuner.level:
            canvas.fill(3 + step * pitch, _LEVEL_TOP, pitch - 1, 3)
        else:
            canvas.fill(5 + step * pitch, _LEVEL_TOP + 2, 1, 1)
    if tuner.threshold:
        for row, reach in enumerate((2, 1, 0, 0, 0)):  # an arrowhead, since a line would join the tuner's ticks
            canvas.fill(2 + tuner.threshold * pitch - reach, _LEVEL_TOP - 2 + row, 2 * reach + 1, 1)
    if tuner.clipping:
        canvas.fill(WIDTH - 30, _TUNER_TOP + 1, 30, 14, lit=False)
        canvas.plate(WIDTH - 28, _TUNER_TOP + 2, 28, 13)
        canvas.text_centred("CLIP", _TUNER_TOP + 5, centre=WIDTH - 14, lit=False)
