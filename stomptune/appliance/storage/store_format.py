"""The bytes of one copy of the store, which every release must read. See docs/contributor/architecture.md."""

import json
import re
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from stomptune.appliance.settings.presets import SLOT_COUNT, Preset
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings

FORMAT_VERSION = 1
# The same in every version, so that a newer store can be told from a damaged one. The checksum covers all after it.
_ENVELOPE = re.compile(rb"stomptune crc32=([0-9a-f]{8}) (version=(\d{1,9})\n(.*))", re.DOTALL)


class DamagedCopy(Exception):
    pass


class NewerCopy(Exception):
    pass


@dataclass(frozen=True)
class PedalState:
    settings: Settings = field(default_factory=Settings)
    preset_slot: int | None = None
    locked: bool = False


@dataclass(frozen=True)
class Contents:
    generation: int = 0  # counts saves, so that the later copy is known without a clock
    state: PedalState = field(default_factory=PedalState)
    presets: Mapping[int, Preset] = field(default_factory=dict)  # the owner's only; may name later releases' settings
    unknown_settings: Mapping[str, str] = field(default_factory=dict)  # of the last state, kept for a later release


def known_texts(texts: Mapping[str, str]) -> dict[str, str]:
    """Without the settings and values that only a later release has."""
    return {
        name: text for name, text in texts.items() if name in SETTINGS and SETTINGS[name].kind.parse(text) is not None
    }


def encode(contents: Contents) -> bytes:
    state = contents.state
    body = {
        "generation": contents.generation,
        "state": {
            "settings": {**state.settings.as_text(), **contents.unknown_settings},
            "preset_slot": state.preset_slot,
            "locked": state.locked,
        },
        "presets": [
            {"slot": slot, "name": preset.name, "settings": dict(preset.texts)}
            for slot, preset in sorted(contents.presets.items())
        ],
    }
    checked = f"version={FORMAT_VERSION}\n{json.dumps(body)}\n".encode()
    return b"stomptune crc32=%08x " % zlib.crc32(checked) + checked


def decode(content: bytes) -> Contents:
    """Raises DamagedCopy or NewerCopy."""
    envelope = _ENVELOPE.fullmatch(content)
    if envelope is None or int(envelope[1], 16) != zlib.crc32(envelope[2]):
        raise DamagedCopy
    if int(envelope[3]) > FORMAT_VERSION:
        raise NewerCopy
    try:
        return _contents(json.loads(envelope[4]))
    except (ValueError, TypeError, KeyError, RecursionError):
        raise DamagedCopy from None


def _contents(body: Any) -> Contents:
    state = body["state"]
    texts = _texts(state["settings"])
    return Contents(
        generation=int(body["generation"]),
        state=PedalState(
            Settings().changed(known_texts(texts)),
            None if state["preset_slot"] is None else _slot(state["preset_slot"]),
            bool(state["locked"]),
        ),
        presets={_slot(each["slot"]): Preset(str(each["name"]), _texts(each["settings"])) for each in body["presets"]},
        unknown_settings={name: text for name, text in texts.items() if name not in SETTINGS},
    )


def _texts(stored: Any) -> dict[str, str]:
    return {name: str(text) for name, text in dict(stored).items()}


def _slot(stored: Any) -> int:
    return range(SLOT_COUNT).index(stored)
