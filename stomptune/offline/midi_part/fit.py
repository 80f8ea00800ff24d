"""Whether a MIDI file's notes belong with the singing, judged from glimpses of both during a render."""

from collections import Counter

from stomptune.appliance.midi.channel import DRUM_CHANNEL
from stomptune.appliance.midi.midi_map import listening_channel
from stomptune.appliance.settings.values import Settings
from stomptune.offline.midi_part.part import MidiPart

GLIMPSE_SECONDS = 0.05
_FAR_SEMITONES = 1.5  # more than a singer misses by, and less than the whole tone to a neighbouring note
_DRONE_SHARE = 0.8


class Fit:
    def __init__(self, part: MidiPart, settings: Settings) -> None:
        self._part, self._settings = part, settings
        self._sung_notes: Counter[int] = Counter()
        self._held_count = self._together_count = self._far_count = 0
        self._first_sung_seconds: float | None = None

    def glimpse(self, seconds: float, sung_note: float, keys: list[float]) -> None:
        """`sung_note` is 0 with no pitch."""
        self._held_count += bool(keys)
        if not sung_note:
            return
        self._sung_notes[round(sung_note)] += 1
        if self._first_sung_seconds is None:
            self._first_sung_seconds = seconds - GLIMPSE_SECONDS
        if keys:
            self._together_count += 1
            self._far_count += all(abs((key - sung_note + 6) % 12 - 6) > _FAR_SEMITONES for key in keys)

    def warning(self) -> str | None:
        name = self._part.name
        is_accompaniment = self._settings["follow"] == "keyboard"
        if self._settings["midi_mode"] == "off" and not is_accompaniment:
            return f"{name} is ignored, because midi_mode is off"
        if not self._held_count:
            return self._with_advice(f"no note of {name} falls within the recording")
        if is_accompaniment:
            return None
        if 2 * self._together_count < min(self._held_count, self._sung_notes.total()):
            return self._with_advice(f"the notes of {name} mostly fall where nobody sings")
        if 2 * self._far_count > self._together_count and not self._is_meant_to_differ():
            return self._with_advice(f"the notes of {name} are mostly far from the sung pitch")
        return None

    def _is_meant_to_differ(self) -> bool:
        """The keys play the voices, or they play a tune on one sung note."""
        if self._settings["midi_mode"] == "harmony":
            return True
        around_one_note = max(self._sung_notes[note] + self._sung_notes[note + 1] for note in self._sung_notes)
        return self._settings["midi_octave"] == "played" and around_one_note >= _DRONE_SHARE * self._sung_notes.total()

    def _with_advice(self, fault: str) -> str:
        name, channel = self._part.name, listening_channel(self._settings)
        note_seconds, sung_seconds = self._part.first_note_seconds(channel), self._first_sung_seconds
        if note_seconds is None and self._held_count:  # they are on an MPE zone's other channels
            note_seconds = self._part.first_note_seconds(None)
        if note_seconds is None:
            if channel is None and self._part.first_note_seconds(DRUM_CHANNEL) is not None:
                return f"{name} has notes only on the drum channel; to use them, add --set midi_channel={DRUM_CHANNEL}"
            return f"{name} has no notes" + (f" on channel {channel}; check midi_channel" if channel else "")
        if sung_seconds is None:
            return f"{fault}; its first is at {note_seconds:.1f} s, and --midi-offset moves them"
        offset_seconds = round(sung_seconds - note_seconds, 1) + 0.0
        if abs(offset_seconds - self._part.offset_seconds) <= 2 * GLIMPSE_SECONDS:
            return f"{fault}; check its key and tempo"
        return f"{fault}; if its first note is the first one sung, try --midi-offset {offset_seconds:.1f}"
