"""Reads what the engine has found of the key and the chord, and says so."""

from stomptune.appliance.following import Followed
from stomptune.appliance.midi.keyboard import Playing
from stomptune.appliance.patching import build_patch
from stomptune.appliance.shared_memory import AudioStatus
from stomptune.appliance.ui.state_editor import TAKING_OVER, StateEditor
from stomptune.appliance.ui.views import Following, Notice
from stomptune.appliance.ui.wording import key_and_scale_text, note_text
from stomptune.dsp.patch import Patch

_TAKEN_OVER = "Follow is now off"
_NO_GUITAR_INPUT = "No second input"
_GUITAR_FAULT = "No input for the guitar. Use a 2-input interface, or in Menu, Follow, "


class Listener:
    def __init__(self, editor: StateEditor) -> None:
        self._editor = editor
        self._source = editor.settings.text("follow")  # as of the last patch
        self._silent_epoch: int | None = None
        self._lacks_guitar_input = False

    def patch(self, keyboard: Playing, plays_first_note: bool, finds_key: bool) -> Patch:
        """It holds the knobs' key, for the engine to fall back on. A new source starts afresh."""
        editor = self._editor
        if (source := editor.settings.text("follow")) != self._source:
            self._source = source
            editor.listen_afresh()
        elif source == "off" and not finds_key:
            editor.followed = Followed()
        patch = build_patch(editor.clocked_settings, keyboard, plays_first_note, finds_key, editor.follow_epoch)
        if plays_first_note:
            patch.first_note_hz = build_patch(editor.settings_in_force, plays_first_note=True).first_note_hz
        return patch

    def update(self, status: AudioStatus, is_playing: bool, finds_key: bool) -> bool:
        """Whether the key or the chord has changed."""
        editor, meters = self._editor, status.meters
        is_listening = finds_key or self._source != "off"
        if not is_listening:  # the next epoch must be new to the engine, whatever an earlier process used
            editor.follow_epoch = max(editor.follow_epoch, meters.follow_epoch)
        is_current = is_playing and is_listening and meters.follow_epoch == editor.follow_epoch
        self._silent_epoch = editor.follow_epoch if is_current and meters.source_is_silent else None
        self._lacks_guitar_input = is_playing and bool(status.lacks_guitar_input)
        before = editor.followed
        editor.followed = Followed.of(meters) if is_current and not self.trouble else Followed()
        return editor.followed != before

    @property
    def trouble(self) -> str:
        """Why the knobs' key applies, although a source is named."""
        if self._source == "guitar" and self._lacks_guitar_input:
            return _NO_GUITAR_INPUT
        is_silent = self._source != "off" and self._silent_epoch == self._editor.follow_epoch
        return f"{self._source.capitalize()} is silent" if is_silent else ""

    @property
    def fault(self) -> str | None:
        settings = self._editor.settings
        if not self._lacks_guitar_input or (self._source != "guitar" and settings["guitar_out"] == "off"):
            return None
        if settings["guitar_input"] != "auto":
            return (
                f"Input {settings.text('guitar_input')} is missing or is the microphone's. "
                "In Menu, Follow, set Guitar in to auto or a free input."
            )
        return _GUITAR_FAULT + ("change the source." if self._source == "guitar" else "turn Guitar out off.")

    @property
    def view(self) -> Following | None:
        if self._source == "off":
            return None
        found = self._editor.followed
        chord = note_text(found.chord_symbol)
        return Following(self._source, bool(found.key), found.is_sure, chord, self.trouble)

    def take_over_notice(self, name: str, showing: Notice | None) -> Notice | None:
        """Call it after `name` was set and before the next patch. The notice stays while the knob goes on turning."""
        settings = self._editor.settings
        is_news = self._source != "off" or (showing is not None and showing.caption == _TAKEN_OVER)
        if name in TAKING_OVER and settings["follow"] == "off" and is_news:
            return Notice(_TAKEN_OVER, key_and_scale_text(settings))
        return None
