"""What is remembered for each sound card. It belongs to the rig, so it lives beside the store and not in it."""

import contextlib
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from stomptune.drivers.audio.buffers import Buffer, is_usable_buffer
from stomptune.drivers.audio.sound_card import MAX_CHANNELS, MOST_REMEMBERED_CARDS, CardChoices
from stomptune.drivers.system.flash import Flash, FolderFlash
from stomptune.support.paths import state_folder

COPY_NAMES = ("cards-a", "cards-b")
_GAIN_KEY = "gain_db {}"

Cards = Mapping[str, Mapping[str, Any]]  # by name, the latest changed last; fields of a later release are kept


@dataclass(frozen=True)
class _Copy:
    generation: int
    cards: Cards


class CardMemory:
    """One thread may call `sync` while another uses the rest, which never touches the flash.

    This run's changes are kept apart, and laid over what the flash holds at each `sync`.
    So a data partition that appears late loses nothing, and neither do the changes.
    """

    def __init__(self, flash: Flash) -> None:
        self._flash = flash
        self._saved: Cards = {}
        self._changes: Cards = {}

    @property
    def choices(self) -> dict[str, CardChoices]:
        return {name: _choices(fields) for name, fields in _overlaid(self._saved, self._changes).items()}

    def gain_db(self, name: str, control: str) -> float | None:
        db = _overlaid(self._saved, self._changes).get(name, {}).get(_GAIN_KEY.format(control))
        return float(db) if isinstance(db, int | float) and abs(db) < 1000 else None

    def remember_buffer(self, name: str, buffer: Buffer) -> None:
        self._change(name, buffer._asdict())

    def remember_input(self, name: str, channel: int) -> None:
        self._change(name, {"input_channel": channel})

    def remember_gain(self, name: str, control: str, db: float) -> None:
        self._change(name, {_GAIN_KEY.format(control): db})

    def sync(self) -> None:
        """Reads the flash, and writes only if it lacks a change. Raises OSError."""
        changes, copies = self._changes, self._read()
        if changes and any(copy is None or _overlaid(copy.cards, changes) != copy.cards for copy in copies.values()):
            with self._flash.locked():
                self._write(self._read(), changes)

    def _change(self, name: str, fields: Mapping[str, Any]) -> None:
        self._changes = _overlaid(self._changes, {name: fields})

    def _read(self) -> dict[str, _Copy | None]:
        copies: dict[str, _Copy | None] = {}
        for name in COPY_NAMES:
            try:
                copies[name] = _decode(self._flash.read(name) or b"")
            except PermissionError:  # most likely whole, and someone else's
                raise
            except OSError:
                copies[name] = None
        latest = max(copies.values(), key=_generation)
        self._saved = latest.cards if latest else {}
        return copies

    def _write(self, copies: Mapping[str, _Copy | None], changes: Cards) -> None:
        """The better copy is replaced last, once the other is whole."""
        content = _encode(_Copy(max(map(_generation, copies.values())) + 1, _overlaid(self._saved, changes)))
        for name in sorted(copies, key=lambda name: _generation(copies[name])):
            self._flash.write(name, content)


def open_card_memory() -> CardMemory:
    """Never raises, and writes nothing."""
    memory = CardMemory(FolderFlash(state_folder()))
    with contextlib.suppress(OSError):
        memory.sync()
    return memory


def _generation(copy: _Copy | None) -> int:
    return copy.generation if copy else 0


def _overlaid(cards: Cards, changes: Cards) -> Cards:
    kept = [(name, fields) for name, fields in cards.items() if name not in changes]
    changed = [(name, {**cards.get(name, {}), **fields}) for name, fields in changes.items()]
    return dict([*kept, *changed][-MOST_REMEMBERED_CARDS:])


def _choices(fields: Mapping[str, Any]) -> CardChoices:
    whole = {key: value for key, value in fields.items() if isinstance(value, int)}
    buffer = Buffer(whole.get("period_frames", 0), whole.get("delay_frames", 0))
    channel = whole.get("input_channel", 0)
    return CardChoices(buffer if is_usable_buffer(buffer) else None, channel if 0 < channel <= MAX_CHANNELS else None)


def _encode(copy: _Copy) -> bytes:
    return _with_checksum(json.dumps({"generation": copy.generation, "cards": copy.cards}).encode() + b"\n")


def _with_checksum(body: bytes) -> bytes:
    return b"stomptune cards crc32=%08x\n" % zlib.crc32(body) + body


def _decode(content: bytes) -> _Copy | None:
    body = content.partition(b"\n")[2]
    if content != _with_checksum(body):
        return None
    try:
        fields = json.loads(body)
        return _Copy(int(fields["generation"]), {name: dict(card) for name, card in dict(fields["cards"]).items()})
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        return None
