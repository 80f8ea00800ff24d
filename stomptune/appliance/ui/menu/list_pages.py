"""Lists whose rows come, go and change places."""

from collections.abc import Callable, Sequence

from stomptune.appliance.settings.kinds import clamp_index
from stomptune.appliance.ui import views
from stomptune.appliance.ui.gestures import Twist
from stomptune.appliance.ui.menu.pages import Action, Item, ListPage

_VALUE_CHARACTERS = 12  # leaves room for a short label


class LiveListPage(ListPage):
    """Its title and rows are made afresh at each use. The highlight stays with its row."""

    def __init__(self, title: Callable[[], str], items: Callable[[], Sequence[Item]], back: Action) -> None:
        self._make_title, self._make_items, self._back = title, items, Item("Back", back)
        super().__init__(title(), [*items(), self._back])

    def highlight(self, label: str) -> None:
        self._title, self._items = self._make_title(), [*self._make_items(), self._back]
        labels = [item.label for item in self._items]
        self._selected = labels.index(label) if label in labels else clamp_index(self._selected, len(labels))

    def turn(self, twist: Twist) -> None:
        self._refresh()
        super().turn(twist)

    def select(self) -> None:
        self._refresh()
        super().select()

    def screen(self) -> views.Listing:
        self._refresh()
        return super().screen()

    def _refresh(self) -> None:
        self.highlight(self._items[self._selected].label)


class MovePage(ListPage):
    """Any knob carries one row among the others. Nothing is changed until the push."""

    def __init__(self, names: Sequence[str], index: int, done: Callable[[int], None]) -> None:
        self._names, self._start, self._done = names, index, done
        super().__init__("Turn to move, then push", self._rows(index), index)

    def turn(self, twist: Twist) -> None:
        super().turn(twist)
        self._items = self._rows(self._selected)

    def _rows(self, index: int) -> list[Item]:
        names = list(self._names)
        names.insert(index, names.pop(self._start))
        return [Item(numbered(at, name), lambda: self._done(index)) for at, name in enumerate(names)]


def numbered(index: int, name: str) -> str:
    return f"{index + 1}  {name}"


def shortened(name: str, characters: int = _VALUE_CHARACTERS) -> str:
    return name if len(name) <= characters else f"{name[: characters - 1].rstrip()}…"
