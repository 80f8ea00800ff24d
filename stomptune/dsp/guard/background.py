"""How loud everything but the singer is."""

from stomptune.dsp.blocks.ramps import follow
from stomptune.dsp.guard.voice_level import SILENCE_DB
from stomptune.dsp.jit.compiled import inlined

_FLOOR_RISE_SECONDS = 0.2
_FLOOR_FALL_SECONDS = 0.07
_PEAK_RISE_SECONDS = 0.08
_PEAK_FALL_SECONDS = 2.0
_WIDEST_SPREAD_DB = 30.0  # peaks further above the floor are the singer's own breaths and consonants
_HIDDEN_DB = 5.0  # the most by which a background exceeds what it leaves unrepeated in a note
_HIDDEN_SECONDS = 0.3
_DOUBT_SECONDS = 0.4


class Background:
    floor_db: float  # its quietest moments. In a quiet room, the hiss
    peak_db: float  # its louder ones


def set_up_background(background: Background) -> None:
    background.floor_db = background.peak_db = SILENCE_DB


@inlined
def background_db(background: Background) -> float:
    return min(background.peak_db, background.floor_db + _WIDEST_SPREAD_DB)


@inlined
def learn_background(background: Background, level_db: float, is_alone: bool, seconds: float) -> None:
    """Any quiet moment lowers the estimate. Only one in which the background sounds alone raises it."""
    floor_db, peak_db = background.floor_db, background.peak_db
    if is_alone or level_db < floor_db:
        background.floor_db = follow(floor_db, level_db, seconds, _FLOOR_RISE_SECONDS, _FLOOR_FALL_SECONDS)
    if is_alone or level_db < peak_db:
        background.peak_db = follow(peak_db, level_db, seconds, _PEAK_RISE_SECONDS, _PEAK_FALL_SECONDS)


@inlined
def bound_background(background: Background, unrepeated_db: float, seconds: float) -> None:
    """A clear note shows that the band has stopped, or the gain has fallen, without waiting for a rest."""
    background.floor_db += min(0.0, unrepeated_db + _HIDDEN_DB - background.floor_db) * seconds / _HIDDEN_SECONDS


@inlined
def doubt_peaks(background: Background, unrepeated_db: float, seconds: float) -> None:
    """Under a long, unbroken line the background is what does not repeat, however loud it once was."""
    background.peak_db += min(0.0, unrepeated_db - background.peak_db) * seconds / _DOUBT_SECONDS
