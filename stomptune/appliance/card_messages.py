"""What the audio and control processes tell each other about the sound card."""

import ctypes
import enum
import zlib
from collections.abc import Iterable, Mapping
from typing import Self

from stomptune.drivers.audio.buffers import Buffer
from stomptune.drivers.audio.sound_card import LONGEST_CARD_NAME, MOST_REMEMBERED_CARDS, CardChoices, CardGrant

_FAULTS_BYTES = 4096


class BufferReason(enum.IntEnum):
    USUAL = 0  # for this kind of card, or remembered for this one
    SET = 1  # by the owner
    LENGTHENED = 2
    ON_TRIAL = 3  # in the search for the shortest
    SHORTEST = 4
    NONE_HELD = 5  # so it is the one from before the search


class CardReport(ctypes.Structure):
    """From the audio process, each time that it opens a card."""

    _fields_ = (
        ("name_utf8", ctypes.c_char * (4 * LONGEST_CARD_NAME)),
        ("faults_utf8", ctypes.c_char * _FAULTS_BYTES),
        ("found_seconds", ctypes.c_double),  # when the card was found; a new time means that its mixer may be reset
        ("capture_card", ctypes.c_int32),
        ("inputs", ctypes.c_int32),
        ("input_is_set", ctypes.c_int32),
        ("asked_period_frames", ctypes.c_int32),
        ("asked_delay_frames", ctypes.c_int32),
        ("buffer_reason", ctypes.c_int32),
        ("delay_frames", ctypes.c_int32),
        ("rate_hz", ctypes.c_int32),
    )

    @classmethod
    def of(cls, grant: CardGrant, found_seconds: float, reason: BufferReason, faults: Iterable[str]) -> Self:
        return cls(
            name_utf8=_utf8(grant.name),
            faults_utf8=_utf8("\n".join(faults))[:_FAULTS_BYTES],
            found_seconds=found_seconds,
            capture_card=grant.capture_card,
            inputs=grant.inputs,
            input_is_set=grant.input_is_set,
            asked_period_frames=grant.buffer.period_frames,
            asked_delay_frames=grant.buffer.delay_frames,
            buffer_reason=reason,
            delay_frames=grant.delay_frames,
            rate_hz=grant.rate_hz,
        )

    @property
    def name(self) -> str:
        return str(self.name_utf8.decode(errors="replace"))

    @property
    def faults(self) -> str:
        """One a line."""
        return str(self.faults_utf8.decode(errors="replace"))

    @property
    def buffer(self) -> Buffer:
        return Buffer(self.asked_period_frames, self.asked_delay_frames)

    @property
    def delay_ms(self) -> float:
        return float(1000 * self.delay_frames / self.rate_hz)


class _Remembered(ctypes.Structure):
    """0 stands for nothing chosen."""

    _fields_ = (
        ("name_crc32", ctypes.c_uint32),
        ("period_frames", ctypes.c_int32),
        ("delay_frames", ctypes.c_int32),
        ("input_channel", ctypes.c_int32),
    )


class CardOrders(ctypes.Structure):
    """To the audio process, which reads no file. It holds every remembered card, since any may be plugged in."""

    _fields_ = (
        ("cards", _Remembered * MOST_REMEMBERED_CARDS),
        ("searches", ctypes.c_uint32),  # counts up to start one for the shortest buffer
        ("measures_inputs", ctypes.c_int32),
    )

    @classmethod
    def of(cls, cards: Mapping[str, CardChoices]) -> Self:
        orders = cls()
        for index, (name, choices) in enumerate(cards.items()):
            buffer = choices.buffer or (0, 0)
            orders.cards[index] = _Remembered(zlib.crc32(_utf8(name)), *buffer, choices.input_channel or 0)
        return orders

    def choices_for(self, name: str) -> CardChoices:
        name_crc32 = zlib.crc32(_utf8(name))
        for card in self.cards:
            if card.name_crc32 == name_crc32:
                buffer = Buffer(card.period_frames, card.delay_frames) if card.period_frames else None
                return CardChoices(buffer, card.input_channel or None)
        return CardChoices()


def _utf8(text: str) -> bytes:
    return text.encode(errors="replace")
