"""The kinds of menu page. Knob 1 moves, knobs 2 and 3 change, and a push selects."""

import string
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from stomptune.appliance.patching import note_roles
from stomptune.appliance.settings.groups.scale import NOTE_SETTINGS
from stomptune.appliance.settings.kinds import clamp_index
from stomptune.appliance.settings.notes import NOTE_NAMES
from stomptune.appliance.settings.setting import Setting
from stomptune.appliance.ui import views
from stomptune.appliance.ui.gestures import Twist
from stomptune.appliance.ui.state_editor import StateEditor
from stomptune.appliance.ui.wording import current_text, note_names, note_text, title_text, value_text
from stomptune.dsp.patch import NOTE_LEFT_ALONE, NOTE_REMOVED, NOTE_TUNED

NAME_LENGTH = 16
NAME_CHARACTERS = f" {string.ascii_lowercase}{string.ascii_uppercase}{string.digits}-+#&'.!?"

_MOVE_KNOB = 0
_ERASE_KNOB = 2
_LONG_LIST_ROWS = 30
_WHEEL_REACH = 5
_ROLE_NAMES = {NOTE_REMOVED: "remove", NOTE_LEFT_ALONE: "leave", NOTE_TUNED: "tune"}

Action = Callable[[], None]


class Page(ABC):
    @abstractmethod
    def turn(self, twist: Twist) -> None: ...

    @abstractmethod
    def select(self) -> None: ...

    @abstractmethod
    def screen(self) -> views.Screen: ...


@dataclass(frozen=True)
class Item:
    label: str
    select: Action
    value: Callable[[], str] = str
    change: Callable[[Twist], None] | None = None


class ListPage(Page):
    def __init__(self, title: str, items: Sequence[Item], selected: int = 0) -> None:
        self._title, self._items, self._selected = title, items, selected

    def turn(self, twist: Twist) -> None:
        change = self._items[self._selected].change
        if change and twist.knob != _MOVE_KNOB:
            change(twist)
        else:
            detents = twist.accelerated if len(self._items) >= _LONG_LIST_ROWS else twist.detents
            self._selected = clamp_index(self._selected + detents, len(self._items))

    def select(self) -> None:
        self._items[self._selected].select()

    def screen(self) -> views.Listing:
        count = len(self._items)
        first = clamp_index(self._selected - views.LIST_ROWS // 2, count - views.LIST_ROWS + 1)
        rows = tuple(views.Row(item.label, item.value()) for item in self._items[first : first + views.LIST_ROWS])
        return views.Listing(self._title, rows, self._selected - first, first, count)


class ValuePage(Page):
    """The sound follows each detent, so there is nothing to confirm."""

    def __init__(self, editor: StateEditor, setting: Setting, done: Action) -> None:
        self._editor, self._setting, self._done = editor, setting, done

    def turn(self, twist: Twist) -> None:
        self._editor.step(self._setting.name, twist.detents_for(self._setting))

    def select(self) -> None:
        self._done()

    def screen(self) -> views.ValueEdit:
        setting, settings = self._setting, self._editor.settings_in_force
        return views.ValueEdit(
            title_text(setting, note_names(settings)),
            current_text(settings, setting.name),
            setting.kind.position(settings[setting.name]),
            value_text(setting, setting.default),
        )


class ScalePage(Page):
    """Shows the scale in use. The first edit makes it a custom scale, and takes over from `follow`."""

    def __init__(self, editor: StateEditor) -> None:
        self._editor = editor
        self._cursor = NOTE_NAMES.index(editor.settings_in_force.text("key"))

    def turn(self, twist: Twist) -> None:
        if twist.knob == _MOVE_KNOB:
            self._cursor = (self._cursor + twist.detents) % len(NOTE_NAMES)
        else:
            order = list(_ROLE_NAMES)
            self._set_role(order[clamp_index(order.index(self._role()) + twist.detents, len(order))])

    def select(self) -> None:
        self._set_role(NOTE_REMOVED if self._role() == NOTE_TUNED else NOTE_TUNED)

    def screen(self) -> views.ScaleKeyboard:
        settings = self._editor.settings_in_force
        caption = f"{note_text(note_names(settings)[self._cursor])}: {_ROLE_NAMES[self._role()]}"
        return views.ScaleKeyboard(tuple(note_roles(settings)), self._cursor, caption)

    def _role(self) -> int:
        return note_roles(self._editor.settings_in_force)[self._cursor]

    def _set_role(self, role: int) -> None:
        if role != self._role():
            self._editor.take_over()
            roles = note_roles(self._editor.settings)
            roles[self._cursor] = role
            notes = {name: _ROLE_NAMES[each] for name, each in zip(NOTE_SETTINGS, roles, strict=True)}
            self._editor.change({"scale": "custom"} | notes)


class NamePage(Page):
    """An imported name keeps its length, and any characters that the knob cannot reach until they are turned.

    To a computer's keyboard, the offered name is as if selected: the first edit replaces it, and a move keeps it.
    """

    def __init__(self, name: str, done: Callable[[str], None], length: int = NAME_LENGTH) -> None:
        self._characters, self._done = list(name.ljust(length)), done
        self._first_name = name
        self._cursor = 0  # typing can leave it just past the last cell
        self._is_untouched = True

    @property
    def _cell(self) -> int:
        return clamp_index(self._cursor, len(self._characters))

    @property
    def _end(self) -> int:
        return len("".join(self._characters).rstrip(" "))

    def type_text(self, text: str) -> None:
        """Inserts at the cursor as much as there is room for."""
        for character in filter(str.isprintable, text):
            self._clear_if_untouched()
            if self._cursor < len(self._characters) and self._characters[-1] == " ":
                self._characters.pop()
                self._characters.insert(self._cursor, character)
                self._cursor += 1

    def backspace(self) -> None:
        self._clear_if_untouched()
        if self._cursor:
            self._cursor -= 1
            self.delete()

    def delete(self) -> None:
        self._clear_if_untouched()
        if self._cursor < len(self._characters):
            self._erase_or_space(-1)

    def move_cursor(self, cells: int) -> None:
        self._cursor = clamp_index(self._cursor + cells, max(self._cursor, self._end) + 1)
        self._is_untouched = False

    def go_to_start(self) -> None:
        self.move_cursor(-self._cursor)

    def go_to_end(self) -> None:
        self.move_cursor(self._end - self._cursor)

    def _clear_if_untouched(self) -> None:
        if self._is_untouched:
            self._characters, self._is_untouched = [" "] * len(self._characters), False

    def turn(self, twist: Twist) -> None:
        if not twist.detents:
            return
        self._cursor, self._is_untouched = self._cell, False
        if twist.knob == _MOVE_KNOB:
            self._cursor = clamp_index(self._cursor + twist.detents, len(self._characters))
        elif twist.knob == _ERASE_KNOB:
            self._erase_or_space(twist.detents)
        else:
            self._characters[self._cursor] = self._character_after(twist.accelerated)

    def select(self) -> None:
        self._done("".join(self._characters).strip() or self._first_name)

    def screen(self) -> views.NameEntry:
        wheel = "".join(self._character_after(steps) for steps in range(-_WHEEL_REACH, _WHEEL_REACH + 1))
        return views.NameEntry("".join(self._characters), self._cell, wheel)

    def _character_after(self, steps: int) -> str:
        index = max(0, NAME_CHARACTERS.find(self._characters[self._cell]))
        return NAME_CHARACTERS[(index + steps) % len(NAME_CHARACTERS)]

    def _erase_or_space(self, detents: int) -> None:
        for _ in range(abs(detents)):
            if detents < 0:
                del self._characters[self._cursor]
                self._characters.append(" ")
            elif self._characters[-1] == " ":
                self._characters.insert(self._cursor, self._characters.pop())


class ConfirmPage(Page):
    """Starts on No, so that a double push destroys nothing."""

    def __init__(self, question: str, subject: str, on_yes: Action, on_no: Action) -> None:
        self._question, self._subject, self._on_yes, self._on_no = question, subject, on_yes, on_no
        self._yes = False

    def turn(self, twist: Twist) -> None:
        self._yes = twist.detents > 0

    def select(self) -> None:
        (self._on_yes if self._yes else self._on_no)()

    def screen(self) -> views.Confirmation:
        return views.Confirmation(self._question, self._subject, self._yes)


class ReadingPage(Page):
    def __init__(self, messages: Sequence[views.Message], done: Action) -> None:
        self._messages, self._done = messages, done
        self._index = 0

    def turn(self, twist: Twist) -> None:
        self._index = clamp_index(self._index + twist.detents, len(self._messages))

    def select(self) -> None:
        self._done()

    def screen(self) -> views.Message:
        return self._messages[self._index]
