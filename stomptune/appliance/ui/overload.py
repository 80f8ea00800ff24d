"""Whether the board keeps up with the sound, and what to change if it does not."""

import math
from typing import NamedTuple

from stomptune.appliance.card_messages import BufferReason, CardReport
from stomptune.appliance.effect_patching import effects_heard
from stomptune.appliance.patching import voices_in_use
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.shared_memory import AudioStatus, CardState
from stomptune.dsp.methods import DETECTORS, SHIFTERS, Methods
from stomptune.support.last_answer import LastAnswer
from stomptune.support.recurrence import Recurrence

SHOWN_SECONDS = 15.0  # the load falls between phrases, and the warning must outlast the gap

_HEAVY_LOAD = 0.9
_LIGHTEST = (DETECTORS.default, SHIFTERS.default, 0, ())
# The costliest first.
_EXTRAS = {
    "double_db": "doubling",
    "transpose_st": "transposing",
    "formant_st": "formant",
    "reverb_db": "reverb",
    "follow": "following",
    "echo_db": "echo",
}


class Advice(NamedTuple):
    subject: str
    line: str
    in_full: str


class Overload:
    def __init__(self) -> None:
        self.advice: Advice | None = None
        self._xruns = Recurrence(times=3, apart_seconds=0.7, within_seconds=10.0)
        self._heavy_loads = Recurrence(times=12, apart_seconds=0.1, within_seconds=3.0)
        self._counted_frames = self._counted_xruns = 0
        self._workload: tuple[object, ...] | None = None
        self._last_asked = LastAnswer[tuple[object, ...]]()
        self._shown_until_seconds = -math.inf

    def update(
        self, now_seconds: float, status: AudioStatus, settings: Settings, card: CardReport | None = None
    ) -> None:
        workload: tuple[object, ...] | None = None
        if status.card_state == CardState.RUNNING:
            workload = self._last_asked((settings,), lambda: _workload(settings))
            if card and workload == _LIGHTEST:  # with nothing to give up, a longer buffer gets its chance first
                workload = (*workload, card.buffer)
        if workload is None or workload != self._workload:  # a new choice starts with a clean record
            self._workload, self._shown_until_seconds = workload, -math.inf
            self._xruns.forget()
            self._heavy_loads.forget()
        elif self._keeps_falling_behind(now_seconds, status):
            self._shown_until_seconds = now_seconds + SHOWN_SECONDS
        self._counted_frames, self._counted_xruns = status.frames, status.xruns
        buffer_is_set = card is not None and card.buffer_reason == BufferReason.SET
        self.advice = _advice(settings, buffer_is_set) if now_seconds < self._shown_until_seconds else None

    def _keeps_falling_behind(self, now_seconds: float, status: AudioStatus) -> bool:
        # Xruns count whatever the load: the block that causes one may never be reported.
        drops_out = status.xruns > self._counted_xruns and self._xruns.recurs_at(now_seconds)
        is_heavy = status.frames != self._counted_frames and status.load >= _HEAVY_LOAD
        return (is_heavy and self._heavy_loads.recurs_at(now_seconds)) or drops_out


def _workload(settings: Settings) -> tuple[str, str, int, tuple[str, ...]]:
    """The detector, the shifter, the number of voices and the extras that are running."""
    shifter = settings.text("shifter") if settings["correction"] == "on" else SHIFTERS.default
    voices = len(voices_in_use(settings)) if settings["harmony"] == "on" else 0
    running = effects_heard(settings) + ["follow"] * (settings["follow"] != "off")
    return settings.text("detector"), shifter, voices, tuple(word for name, word in _EXTRAS.items() if name in running)


def _advice(settings: Settings, buffer_is_set: bool) -> Advice:
    """The costliest choice first."""
    detector, shifter, voices, extras = _workload(settings)
    listed = " or ".join(filter(None, (", ".join(extras[:-1]), *extras[-1:])))
    if SHIFTERS.is_heavy(shifter):
        return _change(SHIFTERS, shifter)
    if DETECTORS.is_heavy(detector):
        return _change(DETECTORS, detector)
    if voices:
        in_full = f"The board cannot keep up with the harmony. Turn a voice off{listed and ', or ' + listed}."
        return Advice("voices", "Use fewer voices", in_full)
    if extras:
        return Advice(extras[0], f"Turn {extras[0]} off", f"The board cannot keep up. Turn off {listed}.")
    if shifter != SHIFTERS.default:
        return _change(SHIFTERS, shifter)
    if detector != DETECTORS.default:
        return _change(DETECTORS, detector)
    if buffer_is_set:
        in_full = 'The board cannot keep up. In hardware.toml, raise period, or set it and periods to "auto".'
        return Advice("buffer", "Raise the buffer size", in_full)
    return Advice("board", "Check power and heat", "The board cannot keep up. Check its power, cooling and USB cable.")


def _change(methods: Methods, chosen: str) -> Advice:
    name, lighter = methods.kind, methods.default
    in_full = f"The board cannot keep up with {chosen}. Under Engine in the menu, set {name.title()} to {lighter}."
    return Advice(name, f"Pick another {name}", in_full)
