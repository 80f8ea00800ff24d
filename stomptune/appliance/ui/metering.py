"""The audio process's reports, rounded to what the display can show, so that a steady note needs few redraws."""

import math
from collections.abc import Sequence

from stomptune.appliance.shared_memory import AudioStatus, CardState
from stomptune.appliance.ui.views import LEVEL_STEPS, Tuner
from stomptune.appliance.ui.wording import midi_note_text

NO_INTERFACE = "No audio interface"
CLIP_SHOWN_SECONDS = 1.5

_CLIP_PEAK = 10 ** (-1 / 20)
_LOWEST_LEVEL_DB = -60
_SINGING_PEAK = 10 ** (-45 / 20)  # mains hum has a pitch too, and must not keep the display awake
_USUAL_CREST = 3.0  # a voice's peak over the level that the bleed guard judges
_CREST_STEP = 0.02  # a report
_MOST_CREST = 10.0
_CENTS_STEP = 2
_NOTE_STICKS_WITHIN_SEMITONES = 0.6
_GATED_PEAK = 10 ** (-50 / 20)
_GATED_SECONDS = 0.6  # longer than the peak meter takes to fall after a phrase
_GATED_SHOWN_SECONDS = 1.5
_DEAD_AFTER_SECONDS = 2.0


class Metering:
    def __init__(self) -> None:
        self.tuner = Tuner()
        self.silence_reason = "Starting"
        self.singing = False
        self.is_gating_sound = False
        self._ungated_at_seconds, self._gated_at_seconds = math.inf, -math.inf
        self._note = 0
        self._crest = _USUAL_CREST
        self._clipped_at_seconds = -math.inf

    def update(self, now_seconds: float, status: AudioStatus, names: Sequence[str]) -> None:
        self.silence_reason = silence_reason(now_seconds, status)
        if self.silence_reason:
            self.tuner, self.singing, self.is_gating_sound = Tuner(), False, False
            return
        meters = status.meters
        sung, target, peak = (
            value if 0 < value < math.inf else 0.0
            for value in (meters.sung_note, meters.target_note, meters.input_peak)
        )
        if peak >= _CLIP_PEAK:
            self._clipped_at_seconds = now_seconds
        self._watch_gate(now_seconds, bool(meters.is_gated) and peak >= _GATED_PEAK)
        if abs(sung - self._note) > _NOTE_STICKS_WITHIN_SEMITONES:
            self._note = round(sung)
        self.singing = sung > 0 and peak >= _SINGING_PEAK
        if self.singing and meters.voice_rms > 0:  # the bar shows peaks, so the mark is where this singer's would reach
            self._crest += _CREST_STEP * (min(peak / meters.voice_rms, _MOST_CREST) - self._crest)
        self.tuner = Tuner(
            sung=midi_note_text(self._note, names) if sung else "",
            cents=max(-50, min(50, _CENTS_STEP * round(100 * (sung - self._note) / _CENTS_STEP))),
            target=midi_note_text(round(target), names) if target else "",
            level=level_steps(peak),
            threshold=level_steps(self._crest * meters.threshold_rms),
            clipping=now_seconds - self._clipped_at_seconds < CLIP_SHOWN_SECONDS,
            voice_notes=tuple(
                midi_note_text(round(note), names) if 0 < note < math.inf else "" for note in meters.voice_notes
            ),
        )

    def _watch_gate(self, now_seconds: float, mutes_sound: bool) -> None:
        self._ungated_at_seconds = min(self._ungated_at_seconds, now_seconds) if mutes_sound else now_seconds
        if now_seconds - self._ungated_at_seconds >= _GATED_SECONDS:
            self._gated_at_seconds = now_seconds
        self.is_gating_sound = now_seconds - self._gated_at_seconds < _GATED_SHOWN_SECONDS


def silence_reason(now_seconds: float, status: AudioStatus) -> str:
    if status.card_state == CardState.STARTING:
        return "Starting"
    if status.card_state == CardState.WAITING:
        return NO_INTERFACE
    return "Restarting the sound" if 0 < status.heartbeat_seconds < now_seconds - _DEAD_AFTER_SECONDS else ""


def level_steps(peak: float) -> int:
    share = 1 - 20 * math.log10(peak) / _LOWEST_LEVEL_DB if 0 < peak < math.inf else 0.0
    return max(0, min(LEVEL_STEPS, round(share * LEVEL_STEPS)))
