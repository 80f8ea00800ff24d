"""The notes of a MIDI file, placed against a recording."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from stomptune.appliance.midi.channel import ALL_NOTES_OFF, ALL_SOUND_OFF, DRUM_CHANNEL
from stomptune.drivers.midi.messages import MidiKind, parse_message
from stomptune.offline.midi_file import MidiEvents, read_midi_events
from stomptune.support.standard_streams import input_name


class MidiPart:
    """Yields (seconds in the recording, message). Raises UserError.

    Notes of one pitch may overlap in a file, as they cannot on a keyboard. The key is then held until the last ends.
    """

    def __init__(self, path: Path, offset_seconds: float = 0.0, if_not_midi: str = "") -> None:
        self.name = input_name(path)
        self.offset_seconds = offset_seconds
        self._events = read_midi_events(path, if_not_midi)
        self.last_seconds = self._events.last_seconds + offset_seconds
        self._is_followed_by_spare_off = _find_spare_note_offs(self._events)

    def __iter__(self) -> Iterator[tuple[float, bytes]]:
        sounding: dict[int, Counter[int]] = {}  # by channel, then by note
        for (seconds, raw), has_spare_off in zip(self._events, self._is_followed_by_spare_off, strict=True):
            if (message := parse_message(raw)) is None:
                continue
            kind, channel, number, _ = message
            if (notes := sounding.get(channel)) is None:
                notes = sounding[channel] = Counter()
            if kind is MidiKind.NOTE_ON:
                notes[number] += 1
            elif kind is MidiKind.NOTE_OFF:
                if notes[number] > 1 and has_spare_off:
                    notes[number] -= 1
                    continue
                notes[number] = 0
            elif kind is MidiKind.CONTROL_CHANGE and (number == ALL_SOUND_OFF or number >= ALL_NOTES_OFF):
                notes.clear()
            yield seconds + self.offset_seconds, raw

    def first_note_seconds(self, channel: int | None) -> float | None:
        """In the file's own time, on one channel or on all but the drums'."""
        for seconds, raw in self._events:
            message = parse_message(raw)
            if message and message.kind is MidiKind.NOTE_ON:
                is_heard = message.channel != DRUM_CHANNEL if channel is None else message.channel == channel
                if is_heard:
                    return seconds
        return None


def _find_spare_note_offs(events: MidiEvents) -> bytearray:
    """For each note-off, whether a later one is left to end its key. Without one, a doubled note-on would stick."""
    flags = bytearray(len(events))
    spare: Counter[tuple[int, int]] = Counter()
    for index in reversed(range(len(events))):
        if (message := parse_message(events.message(index))) is None:
            continue
        key = message.channel, message.number
        if message.kind is MidiKind.NOTE_OFF:
            flags[index] = spare[key] > 0
            spare[key] += 1
        elif message.kind is MidiKind.NOTE_ON and spare[key]:
            spare[key] -= 1
    return flags
