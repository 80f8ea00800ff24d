"""Warnings and progress on standard error, and CSV on standard output."""

import os
import sys
import time
from collections.abc import Callable
from typing import Self

from stomptune.support.errors import UserError

_ERASE_LINE = "\r\x1b[K"
_QUIET_SECONDS = 0.5  # a short job shows nothing
_REDRAW_SECONDS = 0.1
_BAR_CELLS = 24


def warn(message: str) -> None:
    print(f"{_ERASE_LINE if sys.stderr.isatty() else ''}stomptune: warning: {message}", file=sys.stderr)


def print_csv(text: str) -> None:
    try:
        print(text, end="", flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python fails again as it exits
        raise UserError(f"cannot write the CSV: {error.strerror}; send it somewhere else") from None


def minutes_and_seconds(seconds: float) -> str:
    return f"{int(seconds // 60)}:{int(seconds % 60):02}"


class Progress:
    """One line that redraws itself on a terminal and is erased at the end."""

    def __init__(
        self, total_seconds: float | None, wanted: bool = True, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._total_seconds = total_seconds
        self._wanted = wanted and sys.stderr.isatty()
        self._clock = clock
        self._next_draw = clock() + _QUIET_SECONDS
        self._drawn = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._drawn:
            print(_ERASE_LINE, end="", file=sys.stderr, flush=True)

    def show(self, done_seconds: float) -> None:
        if not self._wanted or self._clock() < self._next_draw:
            return
        self._next_draw = self._clock() + _REDRAW_SECONDS
        self._drawn = True
        line = minutes_and_seconds(done_seconds)
        if self._total_seconds:
            share = min(done_seconds / self._total_seconds, 1)
            bar = "#" * round(share * _BAR_CELLS)
            line = f"[{bar:<{_BAR_CELLS}}] {share:4.0%}  {line} of {minutes_and_seconds(self._total_seconds)}"
        print(_ERASE_LINE + line, end="", file=sys.stderr, flush=True)


def csv_progress(total_seconds: float | None) -> Progress:
    """Rows that scroll by on the terminal are their own progress."""
    return Progress(total_seconds, wanted=not sys.stdout.isatty())
