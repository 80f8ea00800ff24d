"""A tempo from taps."""

import statistics

from stomptune.appliance.settings.groups.show import FASTEST_BPM, SLOWEST_BPM

_MOST_TAPS = 8
_STEADY_TAPS = 3  # from here on, one odd tap is taken for a slip
_SLACK_BEATS = 0.2
_BOUNCE_SECONDS = (1 - _SLACK_BEATS) * 60 / FASTEST_BPM
_PAUSE_SECONDS = (1 + _SLACK_BEATS) * 60 / SLOWEST_BPM


class TapTempo:
    def __init__(self) -> None:
        self._taps: list[tuple[int, float]] = []  # each one's beat, and its time

    def tap(self, seconds: float) -> int | None:
        """In beats a minute, or None if this tap does not tell."""
        taps = self._taps
        last_beat, last_seconds = taps[-1] if taps else (0, seconds - 2 * _PAUSE_SECONDS)
        gap_seconds = seconds - last_seconds
        if gap_seconds < _BOUNCE_SECONDS:
            return None
        is_steady = len(taps) >= _STEADY_TAPS
        beats = gap_seconds / self._beat_seconds() if len(taps) > 1 else 1
        is_missed = is_steady and abs(beats - 2) < _SLACK_BEATS
        if is_missed and last_beat - taps[-2][0] == 2:  # twice running, it is half the tempo
            self._taps = [(0, taps[-2][1]), (1, last_seconds), (2, seconds)]
        elif gap_seconds > _PAUSE_SECONDS and not is_missed:
            self._taps = [(0, seconds)]
            return None
        elif is_missed or abs(beats - 1) < _SLACK_BEATS:
            self._taps = [*taps, (last_beat + round(beats), seconds)][-_MOST_TAPS:]
        else:
            self._taps = [(0, last_seconds), (1, seconds)]
            if is_steady:
                return None
        return min(max(round(60 / self._beat_seconds()), SLOWEST_BPM), FASTEST_BPM)

    def _beat_seconds(self) -> float:
        return statistics.linear_regression([beat for beat, _ in self._taps], [time for _, time in self._taps]).slope
