"""The virtual piano, which reaches the pedal as a MIDI keyboard does."""

from collections.abc import Callable, Hashable

from stomptune.drivers.midi.messages import MidiKind, note_bytes
from stomptune.simulator.layout import HIGHEST_NOTE, LOWEST_NOTE

PORT = "Virtual piano"
_VELOCITY = 100


class Piano:
    """A note sounds while it is latched or any finger (a computer key or the mouse) is on it."""

    def __init__(self, send: Callable[[bytes], None], channel: Callable[[], int]) -> None:
        self.latching = False
        self.first_typed_note = 60
        self.sounding: dict[int, int] = {}  # each note's channel, since the setting may change while it is held
        self._send = send
        self._channel = channel
        self._fingers: dict[Hashable, int] = {}
        self._latched: set[int] = set()

    def press(self, finger: Hashable, note: int) -> None:
        if self.latching:
            self.toggle(note)
        else:
            self._latched.discard(note)
            self._fingers[finger] = note
            self._send_changes()

    def slide(self, finger: Hashable, note: int) -> None:
        if finger in self._fingers:
            self._fingers[finger] = note
            self._send_changes()

    def lift(self, finger: Hashable) -> None:
        self._fingers.pop(finger, None)
        self._send_changes()

    def toggle(self, note: int) -> None:
        self._latched ^= {note}
        self._send_changes()

    def toggle_latching(self) -> None:
        """Going on, it catches the notes that are down. Going off, it lets all go."""
        self.latching = not self.latching
        self._latched = set(self.sounding) if self.latching else set()
        self._send_changes()

    def move_typed_notes(self, semitones: int) -> None:
        self.first_typed_note = min(max(self.first_typed_note + semitones, LOWEST_NOTE), HIGHEST_NOTE - 12)

    def _send_changes(self) -> None:
        wanted = self._latched | set(self._fingers.values())
        for note in wanted - self.sounding.keys():  # new notes first, so that a slide leaves no gap
            self.sounding[note] = self._channel()
            self._send(note_bytes(MidiKind.NOTE_ON, self.sounding[note], note, _VELOCITY))
        for note in self.sounding.keys() - wanted:
            self._send(note_bytes(MidiKind.NOTE_OFF, self.sounding.pop(note), note, 0))
