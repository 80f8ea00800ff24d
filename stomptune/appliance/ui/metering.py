"""The audio process's reports, rounded to what the display can show, so that a steady note needs few redraws."""

import math

from stomptune.appliance.shared_memory import AudioStatus, CardState
from stomptune.appliance.ui.views import LEVEL_STEPS, Tuner
from stomptune.appliance.ui.wording import midi_note_text

NO_INTERFACE = "No audio interface"
CLIP_SHOWN_SECONDS = 1.5

_CLIP_PEAK = 10 ** (-1 / 20)
_LOWEST_LEVEL_DB = -60
_SINGING_PEAK = 10 ** (-45 / 20)  # mains hum has a pitch too, and must not keep the display awake
_CENTS_STEP = 2
_NOTE_STICKS_WITHIN_SEMITONES = 0.6
_DEAD_AFTER_SECONDS = 2.0


class Metering:
    def __init__(self) -> None:
        self.tuner = Tuner()
        self.silence_reason = "Starting"
        self.singing = False
        self._note = 0
        self._clipped_at_seconds = -math.inf

    def update(self, now_seconds: float, status: AudioStatus) -> None:
        self.silence_reason = _silence_reason(now_seconds, status)
        if self.silence_reason:
            self.tuner, self.singing = Tuner(), False
            return
        meters = status.meters
        sung, target, peak = (
            value if 0 < value < math.inf else 0.0
            for value in (meters.sung_note, meters.target_note, meters.input_peak)
        )
        if peak >= _CLIP_PEAK:
            self._clipped_at_seconds = now_seconds
        if abs(sung - self._note) > _NOTE_STICKS_WITHIN_SEMITONES:
            self._note = round(sung)
        self.singing = sung > 0 and peak >= _SINGING_PEAK
        self.tuner = Tuner(
            sung=midi_note_text(self._note) if sung else "",
            cents=max(-50, min(50, _CENTS_STEP * round(100 * (sung - self._note) / _CENTS_STEP))),
            target=midi_note_text(round(target)) if target else "",
            level=level_steps(peak),
            clipping=now_seconds - self._clipped_at_seconds < CLIP_SHOWN_SECONDS,
            voice_notes=tuple(
                midi_note_text(round(note)) if 0 < note < math.inf else "" for note in meters.voice_notes
            ),
        )


def _silence_reason(now_seconds: float, status: AudioStatus) -> str:
    if status.card_state == CardState.STARTING:
        return "Starting"
    if status.card_state == CardState.WAITING:
        return NO_INTERFACE
    return "Restarting the sound" if 0 < status.heartbeat_seconds < now_seconds - _DEAD_AFTER_SECONDS else ""


def level_steps(peak: float) -> int:
    share = 1 - 20 * math.log10(peak) / _LOWEST_LEVEL_DB if 0 < peak < math.inf else 0.0
    return max(0, min(LEVEL_STEPS, round(share * LEVEL_STEPS)))
