"""A cache of one answer, for what the display asks 25 times a second."""

from collections.abc import Callable
from typing import Generic, TypeVar

Answer = TypeVar("Answer")


class LastAnswer(Generic[Answer]):
    def __init__(self) -> None:
        self._last: tuple[tuple[object, ...], Answer] | None = None

    def __call__(self, sources: tuple[object, ...], work_out: Callable[[], Answer]) -> Answer:
        """`sources` is all that the answer depends on. They need no hash, but must never change in place."""
        answer = self._last[1] if self._last and self._last[0] == sources else work_out()
        self._last = sources, answer  # an equal copy is slow to compare, and the same object is not
        return answer
