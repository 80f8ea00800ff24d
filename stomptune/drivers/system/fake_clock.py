"""A stand-in for the `time` module, on which time passes only in `sleep`."""


class FakeClock:
    def __init__(self) -> None:
        self._seconds = 0.0

    def monotonic(self) -> float:
        return self._seconds

    def sleep(self, seconds: float, /) -> None:
        self._seconds += max(seconds, 1e-6)  # no sleep takes no time
