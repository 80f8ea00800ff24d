"""Takes the keys that are not the panel's or the piano's: shortcuts, and all of them while a name is asked for."""

from collections.abc import Callable, Mapping

import pygame

from stomptune.appliance.ui.menu.pages import NamePage
from stomptune.drivers.panel.interface import Press, Switch, Turn

_PUSHES = {pygame.K_RETURN: Switch.KNOB1, pygame.K_KP_ENTER: Switch.KNOB1, pygame.K_ESCAPE: Switch.KNOB3}
_EDITS: dict[int, Callable[[NamePage], None]] = {
    pygame.K_BACKSPACE: NamePage.backspace,
    pygame.K_DELETE: NamePage.delete,
    pygame.K_LEFT: lambda page: page.move_cursor(-1),
    pygame.K_RIGHT: lambda page: page.move_cursor(1),
    pygame.K_HOME: NamePage.go_to_start,
    pygame.K_END: NamePage.go_to_end,
}


def shortcut_letter(event: pygame.Event) -> str | None:
    """The letter pressed with Ctrl or Command; "" for any other key, and None without them."""
    modifiers = getattr(event, "mod", 0) if event.type == pygame.KEYDOWN else 0
    if not modifiers & (pygame.KMOD_CTRL | pygame.KMOD_GUI) or modifiers & pygame.KMOD_ALT:  # Ctrl+Alt may be AltGr
        return None
    if pygame.K_a <= event.key <= pygame.K_z:
        return chr(event.key)
    if event.key > 127 and pygame.KSCAN_A <= event.scancode <= pygame.KSCAN_Z:  # a layout with no Latin letters
        return chr(ord("a") + event.scancode - pygame.KSCAN_A)
    return ""


class Typist:
    """A key stays with whoever got its press, repeats and all. Releases always pass, so nothing sticks."""

    def __init__(
        self,
        name_page: Callable[[], NamePage | None],
        send: Callable[[Turn | Press], None],
        shortcuts: Mapping[str, Callable[[], None]],
    ) -> None:
        self._name_page, self._send, self._shortcuts = name_page, send, shortcuts
        self._is_taken: dict[int, bool] = {}  # for each key that is down
        self._repeating: int | None = None

    def takes(self, event: pygame.Event, now_seconds: float) -> bool:
        match event.type:
            case pygame.KEYDOWN:
                return self._key_down(event, now_seconds)
            case pygame.KEYUP:
                self._is_taken.pop(event.scancode, None)
            case pygame.WINDOWFOCUSLOST:
                self._is_taken.clear()
            case pygame.TEXTINPUT if page := self._name_page():
                if self._repeating is None or self._is_taken.get(self._repeating, True):  # not a piano key, still held
                    page.type_text(event.text)
                    self._keep_menu_open(now_seconds)
        return False

    def _key_down(self, event: pygame.Event, now_seconds: float) -> bool:
        page, letter = self._name_page(), shortcut_letter(event)
        is_repeat, self._repeating = event.scancode in self._is_taken, event.scancode
        if not self._is_taken.setdefault(event.scancode, page is not None or letter is not None):
            return page is not None  # or a held number would go on turning its knob
        if page and event.key in _EDITS:
            _EDITS[event.key](page)
            self._keep_menu_open(now_seconds)
        elif page and event.key in _PUSHES and not is_repeat:
            for down in (True, False):
                self._send(Press(_PUSHES[event.key], down, now_seconds))
        elif letter and letter in self._shortcuts and not is_repeat:
            self._shortcuts[letter]()
        return True

    def _keep_menu_open(self, now_seconds: float) -> None:
        """The pedal closes a menu, and dims a display, that no knob has touched."""
        self._send(Turn(0, 0, now_seconds))
