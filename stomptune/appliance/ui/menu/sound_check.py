"""The sound check: hears the band alone and then the singer, and offers a fixed threshold between the two."""

import math
import statistics
from collections.abc import Callable

from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.shared_memory import AudioStatus, CardState
from stomptune.appliance.ui import views
from stomptune.appliance.ui.gestures import Twist
from stomptune.appliance.ui.menu.pages import Action, ConfirmPage, Page, ReadingPage
from stomptune.appliance.ui.metering import level_steps
from stomptune.appliance.ui.wording import value_text

_TITLE = "Sound check"
BAND_SECONDS = 5.0
SINGER_SECONDS = 6.0

_QUIETEST_DB, _LOUDEST_DB = -80, 0
_LEAST_GAP_DB = 4.0  # between the band's peaks and anything that counts as singing
_LEAST_SUNG_SHARE = 0.2
_GAP_SHARE = 0.3  # nearer the band, since a note that has begun may fade
_SOFTEST_DB = 30.0  # under the singer: no threshold need be lower
_INTRODUCTION = (
    "First the band plays",
    f"alone for {BAND_SECONDS:g} s. Then",
    f"sing for {SINGER_SECONDS:g} s.",
    "",
    "Push to start.",
)
_NO_SINGER = (
    "The singing was not",
    "clear of the band.",
    "Sing closer or turn",
    "the monitors down.",
    "Nothing was changed.",
)
_NO_SOUND = ("The sound stopped.", "Nothing was changed.")


def threshold_db(band_db: list[float], singing_db: list[float]) -> int | None:
    """From levels read at even times. None if the singer cannot be told from the band."""
    if not band_db:
        return None
    band_peak_db = sorted(band_db)[int(0.95 * len(band_db))]
    sung_db = [level for level in singing_db if level > band_peak_db + _LEAST_GAP_DB]
    if len(sung_db) <= _LEAST_SUNG_SHARE * len(singing_db):
        return None
    singer_db = statistics.median(sung_db)
    between_db = max(band_peak_db + _GAP_SHARE * (singer_db - band_peak_db), singer_db - _SOFTEST_DB)
    return min(max(round(between_db), _QUIETEST_DB), _LOUDEST_DB)


class SoundCheckPage(Page):
    """It runs by itself once started, since the singer's hands are at the microphone."""

    def __init__(self, keep: Callable[[float], None], back: Action) -> None:
        self._keep, self._back = keep, back
        self._other_page: Page | None = ReadingPage(
            [views.Message(_TITLE, _INTRODUCTION, is_warning=False)], self._start
        )
        self._started_seconds = self._now_seconds = 0.0
        self._peak = 0.0
        self._band_db: list[float] = []
        self._singing_db: list[float] = []

    def tick(self, now_seconds: float, status: AudioStatus) -> None:
        self._now_seconds, self._peak = now_seconds, status.meters.input_peak
        if self._other_page:
            return
        if status.card_state != CardState.RUNNING:
            self._explain(_NO_SOUND)
        elif self._seconds < BAND_SECONDS + SINGER_SECONDS:
            levels = self._band_db if self._seconds < BAND_SECONDS else self._singing_db
            levels.append(20 * math.log10(max(status.meters.voice_rms, 1e-5)))
        elif (found_db := threshold_db(self._band_db, self._singing_db)) is None:
            self._explain(_NO_SINGER)
        else:
            text = value_text(SETTINGS["bleed_guard"], float(found_db))
            self._other_page = ConfirmPage(
                "Set the guard to", f"{text}?", lambda: self._keep(float(found_db)), self._back
            )

    def turn(self, twist: Twist) -> None:
        if self._other_page:
            self._other_page.turn(twist)

    def select(self) -> None:
        if self._other_page:
            self._other_page.select()

    def screen(self) -> views.Screen:
        if self._other_page:
            return self._other_page.screen()
        if self._seconds < BAND_SECONDS:
            return views.ValueEdit(_TITLE, "Band only", self._seconds / BAND_SECONDS, "", level_steps(self._peak))
        share = min(1.0, (self._seconds - BAND_SECONDS) / SINGER_SECONDS)
        return views.ValueEdit(_TITLE, "Now sing", share, "", level_steps(self._peak))

    @property
    def _seconds(self) -> float:
        return self._now_seconds - self._started_seconds

    def _start(self) -> None:
        self._other_page, self._started_seconds = None, self._now_seconds

    def _explain(self, lines: tuple[str, ...]) -> None:
        self._other_page = ReadingPage([views.Message(_TITLE, lines)], self._back)
