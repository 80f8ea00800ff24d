"""The bytes of one copy of the store, which every release must read. See docs/contributor/architecture.md."""

import contextlib
import functools
import json
import re
import zlib
from collections.abc import Container, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from stomptune.appliance.midi.binding import Binding, Control
from stomptune.appliance.midi.midi_setup import MidiSetup
from stomptune.appliance.settings.presets import SLOT_COUNT, Preset
from stomptune.appliance.settings.set_lists import DEFAULT_SOUND, LIST_COUNT, Place, SetList, Song, Step
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.pedal_state import PedalState

FORMAT_VERSION = 2  # written only with set lists, which the first release would drop at its next save
# The same in every version, so that a newer store can be told from a damaged one. The checksum covers all after it.
_ENVELOPE = re.compile(rb"stomptune crc32=([0-9a-f]{8}) (version=(\d{1,9})\n(.*))", re.DOTALL)
_BINDING_TEXTS = ("target", "mode", "start", "end")
# Each set list has a line of its own in the JSON, so that a save converts only those that have changed.
_BEFORE_LISTS, _BETWEEN_LISTS, _AFTER_LISTS = b', "set_lists": [\n', b",\n", b"\n]}\n"
_STEP_FIELDS = ("name", "settings", "slot")
_NOTHING: Mapping[str, Any] = {}
_CACHED_LISTS = 2 * LIST_COUNT


class DamagedCopy(Exception):
    pass


class NewerCopy(Exception):
    pass


@dataclass(frozen=True)
class Contents:
    generation: int = 0  # counts saves, so that the later copy is known without a clock
    state: PedalState = field(default_factory=PedalState)
    presets: Mapping[int, Preset] = field(default_factory=dict)  # the owner's only
    midi: MidiSetup = field(default_factory=MidiSetup)
    set_lists: Mapping[int, SetList] = field(default_factory=dict)
    # What only a later release understands is kept for it.
    later_texts: Mapping[str, str] = field(default_factory=dict)  # settings and values of the state
    later_state_fields: Mapping[str, Any] = field(default_factory=dict)
    later_fields: Mapping[str, Any] = field(default_factory=dict)


def split_texts(texts: Mapping[str, str]) -> tuple[dict[str, str], dict[str, str]]:
    """The settings and values that this release has, and the rest."""
    known = {name: text for name, text in texts.items() if _is_known(name, text)}
    return known, _without(texts, known)


@functools.lru_cache(maxsize=4096)  # presets share most values, and parsing them all would delay the first sound
def _is_known(name: str, text: str) -> bool:
    return name in SETTINGS and SETTINGS[name].kind.parse(text) is not None


def state_as_json(state: PedalState) -> dict[str, Any]:
    stored = {"settings": state.settings.as_text(), "preset_slot": state.preset_slot, "locked": state.locked}
    return stored | ({"place": state.place._asdict()} if state.place else {})


def state_from_json(stored: Any) -> PedalState:
    """A part that version 1 lacked must take its default when it is missing."""
    return PedalState(
        settings=Settings().changed(split_texts(_texts(stored["settings"]))[0]),
        preset_slot=None if stored["preset_slot"] is None else _slot(stored["preset_slot"]),
        locked=bool(stored["locked"]),
        place=Place(*(abs(int(place[part])) for part in Place._fields)) if (place := stored.get("place")) else None,
    )


def encode(contents: Contents) -> bytes:
    state = state_as_json(contents.state)
    state["settings"] |= contents.later_texts
    body = {
        "generation": contents.generation,
        "state": {**state, **contents.later_state_fields},
        "presets": [
            {"slot": slot, "name": each.name, "settings": {**each.texts, **each.later_texts}, **each.later_fields}
            for slot, each in sorted(contents.presets.items())
        ],
        **({"midi": _midi_as_json(contents.midi)} if contents.midi else {}),
        **contents.later_fields,
    }
    lines = [_set_list_line(slot, _ByIdentity(each)) for slot, each in sorted(contents.set_lists.items())]
    end = _BEFORE_LISTS + _BETWEEN_LISTS.join(lines) + _AFTER_LISTS if lines else b"}\n"
    checked = f"version={FORMAT_VERSION if lines else 1}\n{json.dumps(body)[:-1]}".encode() + end
    return b"stomptune crc32=%08x " % zlib.crc32(checked) + checked


@functools.lru_cache(maxsize=1)  # the two copies are nearly always the same
def decode(content: bytes) -> Contents:
    """Raises DamagedCopy or NewerCopy."""
    envelope = _ENVELOPE.fullmatch(content)
    if envelope is None or int(envelope[1], 16) != zlib.crc32(envelope[2]):
        raise DamagedCopy
    if int(envelope[3]) > FORMAT_VERSION:
        raise NewerCopy
    try:
        return _contents(*_split_body(envelope[4]))
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise DamagedCopy from None


def _split_body(text: bytes) -> tuple[Any, dict[int, SetList]]:
    """Another release may have laid the same JSON out in any way."""
    start, _, rest = text.partition(_BEFORE_LISTS)
    if rest.endswith(_AFTER_LISTS):
        with contextlib.suppress(json.JSONDecodeError):
            lines = rest.removesuffix(_AFTER_LISTS).split(_BETWEEN_LISTS)
            return json.loads(start + b"}"), dict(map(_set_list_on, lines))
    body = dict(json.loads(text))
    return body, dict(map(_set_list, body.get("set_lists", ())))


def _contents(body: Any, set_lists: Mapping[int, SetList]) -> Contents:
    state = state_from_json(body["state"])
    return Contents(
        generation=int(body["generation"]),
        state=state,
        presets={_slot(each["slot"]): _preset(each) for each in body["presets"]},
        midi=_midi_setup(body["midi"]) if "midi" in body else MidiSetup(),
        set_lists=set_lists,
        later_texts=split_texts(_texts(body["state"]["settings"]))[1],
        later_state_fields=_without(body["state"], state_as_json(state)),
        later_fields=_without(body, ("generation", "state", "presets", "midi", "set_lists")),
    )


def _preset(stored: Any) -> Preset:
    texts, later_texts = split_texts(_texts(stored["settings"]))
    later_fields = _without(stored, ("slot", "name", "settings"))
    return Preset(str(stored["name"]), texts, later_texts=later_texts, later_fields=later_fields)


@dataclass(frozen=True, eq=False)
class _ByIdentity:
    """A cache's key for a set list, which never changes but cannot be hashed."""

    set_list: SetList

    def __hash__(self) -> int:
        return id(self.set_list)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other.set_list is self.set_list


@functools.lru_cache(maxsize=_CACHED_LISTS)
def _set_list_line(slot: int, key: _ByIdentity) -> bytes:
    def named(part: Song | Step, **others: object) -> dict[str, Any]:
        return {"name": part.name, **others, "settings": {**part.later_texts, **part.texts}, **part.later_fields}

    def song_as_json(song: Song) -> dict[str, Any]:
        return named(song, steps=[named(step, slot=step.slot) for step in song.steps])

    name, songs = key.set_list.name, list(map(song_as_json, key.set_list.songs))
    return json.dumps({"slot": slot, "name": name, "songs": songs, **key.set_list.later_fields}).encode()


@functools.lru_cache(maxsize=_CACHED_LISTS)
def _set_list_on(line: bytes) -> tuple[int, SetList]:
    return _set_list(json.loads(line))


def _set_list(stored: Any) -> tuple[int, SetList]:
    songs, later_fields = tuple(map(_song, stored["songs"])), _without(stored, ("slot", "name", "songs"))
    return range(LIST_COUNT).index(stored["slot"]), SetList(str(stored["name"]), songs, later_fields)


def _song(stored: Any) -> Song:
    texts, later_texts = split_texts(_texts(stored["settings"]))
    steps = tuple(map(_step, stored["steps"])) or (Step(),)
    return Song(str(stored["name"]), texts, steps, later_texts, _without(stored, ("name", "settings", "steps")))


def _step(stored: Any) -> Step:
    texts, later_texts = _step_texts(tuple(_texts(stored["settings"]).items()))
    slot = stored["slot"] if stored["slot"] in (None, DEFAULT_SOUND) else _slot(stored["slot"])
    later_fields = _without(stored, _STEP_FIELDS) if len(stored) > len(_STEP_FIELDS) else _NOTHING
    return Step(str(stored["name"]), slot, texts, later_texts, later_fields)


# Thousands of steps share a few sets of values, and are read before the first sound.
@functools.lru_cache(maxsize=1024)
def _step_texts(items: tuple[tuple[str, str], ...]) -> tuple[dict[str, str], dict[str, str]]:
    return split_texts(dict(items))


def _midi_as_json(setup: MidiSetup) -> dict[str, Any]:
    bindings = [
        {"control": asdict(each.control), **{name: getattr(each, name) for name in _BINDING_TEXTS}, **each.later_fields}
        for each in setup.bindings
    ]
    return {"bindings": bindings, "rules": dict(setup.rules), **setup.later_fields}


def _midi_setup(stored: Any) -> MidiSetup:
    bindings = tuple(map(_binding, stored["bindings"]))
    return MidiSetup(bindings, _texts(stored["rules"]), _without(stored, ("bindings", "rules")))


def _binding(stored: Any) -> Binding:
    cc, device, channel = (stored["control"][name] for name in ("cc", "device", "channel"))
    control = Control(int(cc), str(device), None if channel is None else int(channel))
    texts = {name: str(stored[name]) for name in _BINDING_TEXTS}
    return Binding(control, **texts, later_fields=_without(stored, ("control", *texts)))


def _without(stored: Mapping[str, Any], names: Container[str]) -> dict[str, Any]:
    return {name: value for name, value in stored.items() if name not in names}


def _texts(stored: Any) -> dict[str, str]:
    return {name: str(text) for name, text in dict(stored).items()}


def _slot(stored: Any) -> int:
    return range(SLOT_COUNT).index(stored)
