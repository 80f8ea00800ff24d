"""The pages that are open, one above another, and the ways from one to the next."""

import textwrap
from collections.abc import Callable, Iterable

from stomptune.appliance.ui.menu.pages import Action, ConfirmPage, Item, ListPage, Page, ReadingPage
from stomptune.appliance.ui.views import MESSAGE_COLUMNS, Message, Notice

Watch = Callable[[], str | None]  # what has changed under a page, once it no longer makes sense


class PageStack:
    def __init__(self, announce: Callable[[Notice], None]) -> None:
        self._announce = announce
        self._pages: list[tuple[Page, Watch | None]] = []

    def top(self) -> Page | None:
        """A page that an import or a footswitch has overtaken gives way to a message, with all those above it."""
        for depth, (_, watch) in enumerate(self._pages):
            if watch and (change := watch()):
                del self._pages[depth:]
                self.explain("Changed meanwhile", f"{change} Push, and choose again.")
                break
        return self._pages[-1][0] if self._pages else None

    def enter(self, page: Page, watch: Watch | None = None) -> None:
        self._pages.append((page, watch))

    def enter_list(self, title: str, items: Iterable[Item], selected: int = 0, watch: Watch | None = None) -> None:
        self.enter(ListPage(title, [*items, Item("Back", self.back)], selected), watch)

    def confirm(self, question: str, subject: str, action: Action, watch: Watch | None = None) -> None:
        self.enter(ConfirmPage(question, subject, action, self.back), watch)

    def explain(self, title: str, text: str, is_warning: bool = True) -> None:
        lines = tuple(textwrap.wrap(text, MESSAGE_COLUMNS))
        self.enter(ReadingPage([Message(title, lines, is_warning=is_warning)], self.back))

    def back(self) -> None:
        self._pages.pop()

    def back_to(self, page: Page) -> None:
        while self._pages[-1][0] is not page:
            self.back()

    def close(self) -> None:
        self._pages.clear()

    def finish(self, caption: str, text: str) -> None:
        self.close()
        self._announce(Notice(caption, text))
