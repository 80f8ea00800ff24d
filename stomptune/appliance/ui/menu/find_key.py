"""Find my key: listens to a few bars, shows their key, and keeps it at one push or stomp."""

from stomptune.appliance.following import Followed
from stomptune.appliance.settings.notes import NOTE_NAMES
from stomptune.appliance.ui import views
from stomptune.appliance.ui.gestures import Twist
from stomptune.appliance.ui.listener import Listener
from stomptune.appliance.ui.menu.page_stack import PageStack
from stomptune.appliance.ui.menu.pages import Page
from stomptune.appliance.ui.state_editor import StateEditor
from stomptune.appliance.ui.wording import key_and_scale_text, key_text

_REQUESTS = {"off": "Sing or play", "voice": "Sing", "guitar": "Play guitar", "keyboard": "Play keys"}
_RELATIVES = {"major": (-3, "minor"), "minor": (3, "major")}  # semitones away, and the scale


class KeyFinder(Page):
    """A page that a foot can open too, even while the panel is locked."""

    def __init__(self, editor: StateEditor, listener: Listener, stack: PageStack) -> None:
        self._editor, self._listener, self._stack = editor, listener, stack
        self._found, self._found_epoch = Followed(), 0
        self._chosen_scale = self._silence_reason = ""

    @property
    def is_open(self) -> bool:
        return self._stack.top() is self

    def open(self) -> None:
        self._editor.listen_afresh()
        self._chosen_scale = ""
        self._stack.enter(self)

    def tick(self, silence_reason: str) -> None:
        """The last key found stays on offer, however long the player takes to reach the pedal."""
        self._silence_reason = silence_reason
        if self._editor.followed.key:
            self._found, self._found_epoch = self._editor.followed, self._editor.follow_epoch

    def turn(self, twist: Twist) -> None:
        if (offer := self._offer()) and twist.detents:
            self._chosen_scale = _RELATIVES[offer[1]][1]

    def select(self) -> None:
        if offer := self._offer():
            self._editor.keep_key(*offer)
            self._stack.finish("Key kept", key_and_scale_text(self._editor.settings))
        else:
            self._stack.finish("No key found", "No change")

    def screen(self) -> views.KeySearch:
        if offer := self._offer():
            return views.KeySearch(key=key_text(*offer), scale=offer[1], is_sure=self._found.is_sure)
        request = _REQUESTS[self._editor.settings.text("follow")]
        return views.KeySearch(request=request, trouble=self._silence_reason or self._listener.trouble)

    def _offer(self) -> tuple[str, str] | None:
        """The key and the scale. A choice of major or minor stands while the search goes on."""
        found = self._found
        if not found.key or self._found_epoch != self._editor.follow_epoch:
            return None
        semitones, relative = _RELATIVES[found.scale]
        if self._chosen_scale == relative:
            return NOTE_NAMES[(NOTE_NAMES.index(found.key) + semitones) % 12], relative
        return found.key, found.scale
