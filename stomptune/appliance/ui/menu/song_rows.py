"""The rows that set a song's or a step's own key, scale, tempo or harmony."""

from collections.abc import Callable, Mapping
from functools import partial

from stomptune.appliance.settings.groups.scale import NOTE_SETTINGS
from stomptune.appliance.settings.kinds import Choice, Note, clamp_index
from stomptune.appliance.settings.presets import notes_moved
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.ui import views
from stomptune.appliance.ui.gestures import Twist
from stomptune.appliance.ui.menu.page_stack import PageStack
from stomptune.appliance.ui.menu.pages import Action, Item, Page
from stomptune.appliance.ui.wording import key_text, value_text

Texts = Mapping[str, str]


class SongRows:
    """Each may be left unset, which is the stop before its first value. A tempo has no such stop."""

    def __init__(
        self, stack: PageStack, read: Callable[[], Texts], write: Callable[[Texts], None], inherited: Texts
    ) -> None:
        self._stack, self._read, self._write, self._inherited = stack, read, write, inherited
        self._drawn: Texts = {}  # the last that had notes of their own, which come back with their scale

    def item(self, name: str, unset_text: str) -> Item:
        turn, screen = partial(self._turn, name), partial(self._screen, name, unset_text)
        return Item(
            SETTINGS[name].label,
            select=lambda: self._stack.enter(_TurnedPage(turn, screen, self._stack.back)),
            value=lambda: screen().value,
            change=turn,
        )

    def _screen(self, name: str, unset_text: str) -> views.ValueEdit:
        setting, text = SETTINGS[name], self._read().get(name)
        if text is None:
            return views.ValueEdit(setting.label, unset_text, 0.0, unset_text)
        value = setting.parse(text)
        scale = {**self._inherited, **self._read()}.get("scale", "major")
        shown = key_text(text, scale) if name == "key" else value_text(setting, value)
        return views.ValueEdit(setting.label, shown, setting.kind.position(value), unset_text)

    def _turn(self, name: str, twist: Twist) -> None:
        old = self._read()
        if any(note in old for note in NOTE_SETTINGS):
            self._drawn = old
        texts = {each: text for each, text in old.items() if each != name}
        if (text := self._turned(name, old.get(name), twist)) is not None:
            texts[name] = text
        self._write(self._with_notes(texts) if name in ("key", "scale") else texts)

    def _turned(self, name: str, text: str | None, twist: Twist) -> str | None:
        setting = SETTINGS[name]
        kind, value = setting.kind, None if text is None else setting.parse(text)
        if not isinstance(kind, Choice):
            return kind.format(kind.step(setting.default if value is None else value, twist.detents_for(setting)))
        has_drawing = "custom" in (value, self._drawn.get("scale"))
        names = [each for each in kind.names if each != "custom" or has_drawing]
        if isinstance(kind, Note) and name in self._inherited:  # one click is then a semitone above the song
            above = names.index(str(setting.parse(self._inherited[name]))) + 1
            names = names[above:] + names[:above]
        stops = [None, *names]
        index = stops.index(None if value is None else str(value)) + twist.detents
        return stops[index % len(stops) if isinstance(kind, Note) else clamp_index(index, len(stops))]

    def _with_notes(self, texts: Texts) -> Texts:
        """Notes of its own follow the key, and do not spoil another scale."""
        plain = {name: text for name, text in texts.items() if name not in NOTE_SETTINGS}
        if not self._drawn or plain.get("scale") != self._drawn.get("scale"):
            return plain
        drawn = Settings().changed({**self._inherited, **self._drawn})
        key = Settings().changed({**self._inherited, **plain}).text("key")
        return plain | {name: text for name, text in notes_moved(drawn, key).items() if text != "scale"}


class _TurnedPage(Page):
    def __init__(self, turn: Callable[[Twist], None], screen: Callable[[], views.Screen], done: Action) -> None:
        self._turn, self._screen, self._done = turn, screen, done

    def turn(self, twist: Twist) -> None:
        self._turn(twist)

    def select(self) -> None:
        self._done()

    def screen(self) -> views.Screen:
        return self._screen()
