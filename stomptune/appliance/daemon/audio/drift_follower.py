"""Notices that capture and playback run on two clocks, and says how much to stretch the sound to match them."""

import math

_WINDOW_SECONDS = 0.25  # one reading can be a whole packet out, so only means are used
# Drift must stand this far clear of the noise, or one clock would in time be taken for two.
_LEAST_DRIFT_FRAMES, _STANDARD_ERRORS = 4.0, 6.5
_LEAST_EXPECTED_DRIFT_FRAMES = 1.0
# The loop starts quick, to save the margin, and slows down so that noise in the readings hardly moves the pitch.
_FIRST_SETTLING_SECONDS, _LAST_SETTLING_SECONDS = 3.0, 8.0
_SETTLING_GROWTH = 0.2  # in seconds a second
_MOST_FIRST_GUESS = 300e-6  # the evidence may be one step of a packet
_MOST_STRETCH = 3000e-6


class DriftFollower:
    """A critically damped proportional-integral loop that holds the buffers' delay where it started."""

    def __init__(self) -> None:
        self.is_following = False
        self.stretch = 0.0  # how much longer the output must be than the input, as a share
        self.drift = 0.0  # the steady part of that
        self._settling_seconds = _FIRST_SETTLING_SECONDS
        self.restart(rate_hz=1, period_frames=1, delay_frames=0)

    def restart(self, rate_hz: int, period_frames: int, delay_frames: int, expects_drift: bool = False) -> None:
        """With the card. What is known about its clocks is kept."""
        self.stretch = self.drift
        self._least_drift_frames = _LEAST_EXPECTED_DRIFT_FRAMES if expects_drift else _LEAST_DRIFT_FRAMES
        self.delay_frames: float = delay_frames  # as expected, until it is measured
        self._rate_hz, self._least_frames = rate_hz, delay_frames
        self._window_readings = max(2, round(_WINDOW_SECONDS * rate_hz / period_frames))
        self._window_seconds = self._window_readings * period_frames / rate_hz
        self._wanted_frames: float | None = None
        self._readings = self._sum = self._sum_of_squares = self._windows = 0

    def observe(self, delay_frames: int) -> None:
        """Once for each period."""
        self._readings += 1
        self._sum += delay_frames
        self._sum_of_squares += delay_frames * delay_frames
        if self._readings == self._window_readings:
            mean = self._sum / self._readings
            variance = max(0.0, self._sum_of_squares / self._readings - mean * mean)
            self._readings = self._sum = self._sum_of_squares = 0
            if self._wanted_frames is None:
                self._wanted_frames = mean
            else:
                self._judge(self._wanted_frames - mean, math.sqrt(variance / self._window_readings))
            # Readings in step with the packets can all be short, but the card started with no less than it promised.
            self.delay_frames = mean + max(0.0, self._least_frames - self._wanted_frames)

    def _judge(self, lacking_frames: float, standard_error_frames: float) -> None:
        self._windows += 1
        lacking_seconds = lacking_frames / self._rate_hz
        if not self.is_following:
            if abs(lacking_frames) < self._least_drift_frames + _STANDARD_ERRORS * standard_error_frames:
                return
            self.is_following = True
            self.drift = _within(_MOST_FIRST_GUESS, lacking_seconds / (self._windows * self._window_seconds))
        settling_seconds = self._settling_seconds
        self.drift = _within(_MOST_STRETCH, self.drift + lacking_seconds * self._window_seconds / settling_seconds**2)
        self.stretch = _within(_MOST_STRETCH, self.drift + 2 * lacking_seconds / settling_seconds)
        self._settling_seconds = min(_LAST_SETTLING_SECONDS, settling_seconds + _SETTLING_GROWTH * self._window_seconds)


def _within(limit: float, value: float) -> float:
    return max(-limit, min(limit, value))
