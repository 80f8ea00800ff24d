"""The harmony's own echo from a wedge. Sung along with, it would feed itself and hang on after the singer."""

from stomptune.dsp.guard.voice_level import SILENCE_DB
from stomptune.dsp.jit.compiled import inlined

_UNDER_DB = 15.0
_FALL_DB_PER_SECOND = 40.0
_CLEAR_DB = 18.0  # the echo is a chord, and no clearer than this. A soft note may be
_FAR_SEMITONES = 18.0  # its common period lies at least this far under the note, and an overtone that rings as far over
_FAR_UNDER_DB = 3.0


class Echo:
    sung_db: float  # the level that the voices last had to go on, falling away
    note: float


def set_up_echo(echo: Echo) -> None:
    echo.sung_db = SILENCE_DB


@inlined
def fade_echo(echo: Echo, seconds: float) -> None:
    echo.sung_db = max(SILENCE_DB, echo.sung_db - _FALL_DB_PER_SECOND * seconds)


@inlined
def feed_echo(echo: Echo, level_db: float, note: float) -> None:
    if level_db > echo.sung_db:
        echo.sung_db, echo.note = level_db, note


@inlined
def is_echo(echo: Echo, level_db: float, clarity_db: float, note: float) -> bool:
    if note < echo.note - _FAR_SEMITONES:
        return bool(level_db < echo.sung_db - _FAR_UNDER_DB)
    under_db = _FAR_UNDER_DB if note > echo.note + _FAR_SEMITONES else _UNDER_DB
    return bool(level_db < echo.sung_db - under_db and clarity_db < _CLEAR_DB)
