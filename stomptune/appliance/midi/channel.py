"""The keys, sustain and wheels of one MIDI channel."""

from collections.abc import Iterator
from dataclasses import dataclass, field

DRUM_CHANNEL = 10  # in General MIDI
ALL_SOUND_OFF = 120
ALL_NOTES_OFF = 123  # the mode messages above it, 124 to 127, mean this too

_MOD_WHEEL = 1
_SUSTAIN = 64
_NRPN_LSB = 98
_NRPN_MSB = 99
_RPN_LSB = 100
_RPN_MSB = 101
_RESET_ALL_CONTROLLERS = 121

_SUSTAIN_ON_FROM = 64
_BEND_CENTRE = 8192
_NO_RPN = (127, 127)


@dataclass
class Channel:
    manager: "Channel | None" = None  # of its MPE zone, if it is a member
    is_for_drums: bool = False
    keys_down: set[int] = field(default_factory=set)
    held: dict[int, int] = field(default_factory=dict)  # notes down or sustained, each with its place in playing order
    # A member's bend when each sustained key came up: the channel's next bend is for its next note.
    parting_semitones: dict[int, float] = field(default_factory=dict)
    sustain: bool = False
    bend: float = 0.0  # -1 to 1
    modulation: float = 0.0  # 0 to 1
    bend_range_semitones: int = 2
    bend_range_cents: int = 0
    rpn: tuple[int, int] = _NO_RPN

    def bent_notes(self) -> Iterator[tuple[int, float]]:
        """Each held note, after its place in playing order."""
        zone_semitones = self.manager._bend_semitones if self.manager else 0.0
        for note, order in self.held.items():
            yield order, note + self.parting_semitones.get(note, self._bend_semitones) + zone_semitones

    def press(self, note: int, order: int) -> None:
        self.keys_down.add(note)
        self.held[note] = order
        self.parting_semitones.pop(note, None)

    def release(self, note: int) -> None:
        if self.manager and note in self.keys_down:
            self.parting_semitones[note] = self._bend_semitones
        self.keys_down.discard(note)
        if not self._is_sustained:
            self.held.pop(note, None)

    def drop_unsustained(self) -> None:
        if not self._is_sustained:
            self.held = {note: order for note, order in self.held.items() if note in self.keys_down}

    def silence(self) -> None:
        self.keys_down.clear()
        self.held.clear()
        self._reset_controllers()

    def set_bend(self, position: int) -> None:
        # The wheel has one step fewer above the centre than below, and both ends must reach the whole range.
        offset = position - _BEND_CENTRE
        self.bend = offset / (_BEND_CENTRE - 1 if offset > 0 else _BEND_CENTRE)

    def control(self, controller: int, value: int) -> None:
        if controller == _SUSTAIN:
            self.sustain = value >= _SUSTAIN_ON_FROM
            self.drop_unsustained()
        elif controller == _MOD_WHEEL:
            self.modulation = value / 127
        elif controller == ALL_SOUND_OFF:
            self.silence()
        elif controller == _RESET_ALL_CONTROLLERS:
            self._reset_controllers()
        elif controller >= ALL_NOTES_OFF:
            for note in list(self.keys_down):
                self.release(note)
        elif controller == _RPN_MSB:
            self.rpn = (value, self.rpn[1])
        elif controller == _RPN_LSB:
            self.rpn = (self.rpn[0], value)
        elif controller in (_NRPN_MSB, _NRPN_LSB):
            self.rpn = _NO_RPN  # the data entry that follows is for a maker's own parameter

    @property
    def _bend_semitones(self) -> float:
        return self.bend * (self.bend_range_semitones + self.bend_range_cents / 100)

    @property
    def _is_sustained(self) -> bool:
        return self.sustain or (self.manager is not None and self.manager.sustain)

    def _reset_controllers(self) -> None:
        self.sustain = False
        self.drop_unsustained()
        self.bend = self.modulation = 0.0
        self.rpn = _NO_RPN
