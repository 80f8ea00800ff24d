"""What is wrong, as pages for the display. Unread pages turn by themselves: the fault may be in the knobs."""

import textwrap
from dataclasses import replace

from stomptune.appliance.ui.views import MESSAGE_COLUMNS, MESSAGE_LINES, Listing, Message, Screen, ValueEdit

PAGE_SECONDS = 6.0
HEAT_SOURCE = "heat"  # this fault also marks the other screens
HEAT_FAULT = "The board is hot. It slows itself down, and the sound may drop out. Give it air or a heat sink."


class Faults:
    def __init__(self) -> None:
        self._texts: dict[str, str] = {}
        self._unread: list[str] = []  # sources, newest first
        self._unread_messages: tuple[Message, ...] = ()
        self._shown_from_seconds: float | None = None
        self.messages: tuple[Message, ...] = ()

    def set(self, source: str, text: str | None) -> bool:
        """Say whether this is news."""
        if (text or None) == self._texts.get(source):
            return False
        self._texts.pop(source, None)
        self._unread = [each for each in self._unread if each != source]
        if text:
            self._texts[source] = text
            self._unread.insert(0, source)
        self.messages = _paginate(list(self._texts.values()))
        self._unread_messages = _paginate([self._texts[each] for each in self._unread])
        self._shown_from_seconds = None
        return bool(text)

    @property
    def is_hot(self) -> bool:
        return HEAT_SOURCE in self._texts

    def mark_read(self) -> None:
        self._unread, self._unread_messages = [], ()

    def tick(self, now_seconds: float) -> None:
        if self._shown_from_seconds is None:
            self._shown_from_seconds = now_seconds

    def unread_page(self, now_seconds: float) -> Message | None:
        if not self._unread_messages:
            return None
        seconds = 0.0 if self._shown_from_seconds is None else now_seconds - self._shown_from_seconds
        return self._unread_messages[int(seconds / PAGE_SECONDS) % len(self._unread_messages)]


def with_warning(screen: Screen, overload_subject: str, is_hot: bool) -> Screen:
    """The menu is where a heavy choice is made, so an overload takes its title."""
    if overload_subject and isinstance(screen, Listing | ValueEdit):
        return replace(screen, title=f"⚠ Overload: {overload_subject}")
    if is_hot and isinstance(screen, Listing | ValueEdit):
        return replace(screen, title=f"⚠ HOT {screen.title}")
    return screen


def _paginate(texts: list[str]) -> tuple[Message, ...]:
    pages = []
    for text in texts:
        lines = [line for paragraph in text.splitlines() for line in textwrap.wrap(paragraph, MESSAGE_COLUMNS)]
        pages += [Message("Fault", tuple(lines[at : at + MESSAGE_LINES])) for at in range(0, len(lines), MESSAGE_LINES)]
    return tuple(replace(page, page=number, pages=len(pages)) for number, page in enumerate(pages, 1))
