"""Reads the set lists of a preset file: a [list.N], then its songs and their steps in the order that they stand."""

import functools
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from stomptune.appliance.settings.key_names import split_key_name
from stomptune.appliance.settings.presets import SLOT_COUNT
from stomptune.appliance.settings.set_lists import (
    LIST_COUNT,
    MOST_SONGS,
    MOST_STEPS,
    SONG_SETTINGS,
    STEP_SETTINGS,
    SetList,
    Song,
    Step,
)
from stomptune.appliance.settings.table import SETTINGS, find_setting
from stomptune.appliance.storage.file_fields import checked_name, read_name
from stomptune.appliance.storage.sound_names import SoundFinder
from stomptune.appliance.storage.store_format import split_texts
from stomptune.support.errors import UserError
from stomptune.support.spelling import as_name, did_you_mean, quoted
from stomptune.support.typed_toml import Block, Entry, Mistake

SAME_SCALE = "same"  # beside a key, which alone would mean major
DELETED_SOUND = "deleted_sound"  # the number of a preset that has gone since the step was made

SET_LIST_HEADING = re.compile(r"(set_?)?lists?(?![a-z])|(set|song|step)s?(?![a-z])")
_LIST = re.compile(r"(?:(?:set_?)?list|set)s?[._]?(\d{1,9})")
_SONG_OR_STEP = re.compile(r"(?:songs?\.(?=step))?(song|step)s?(\.later)?")
_ALIASES = {"tempo": "tempo_bpm", "bpm": "tempo_bpm", "preset": "sound", "title": "name"}
_STEP_EXAMPLE = 'chorus = { sound = "trio" }'


@dataclass
class _Part:
    """A list, song or step as it was typed."""

    kind: str
    line: int
    entries: dict[str, Entry] = field(default_factory=dict)
    label: str = ""
    parts: list["_Part"] = field(default_factory=list)
    later: dict[str, str] = field(default_factory=dict)


def deleted_slots(blocks: Iterable[Block]) -> set[int]:
    entries = (entry for block in blocks for entry in block.entries if entry.names[-1] == DELETED_SOUND)
    return {slot for entry in entries if (slot := _slot_numbered(entry.text)) is not None}


def read_set_lists(blocks: Iterable[Block], sounds: SoundFinder) -> tuple[dict[int, SetList], list[Mistake]]:
    reader = _Reader(sounds)
    try:
        for block in blocks:
            reader.add(block)
        return {slot: reader.set_list(part) for slot, part in sorted(reader.lists.items())}, []
    except UserError as error:
        return {}, [Mistake(reader.line, str(error))]


class _Reader:
    """`line` is that of the last thing looked at, and so of any mistake."""

    def __init__(self, sounds: SoundFinder) -> None:
        self._sounds = sounds
        self.line = 0
        self.lists: dict[int, _Part] = {}

    def add(self, block: Block) -> None:
        self.line = block.line
        heading = _SONG_OR_STEP.fullmatch(block.section)
        if block.label is not None:
            part = self._new_step(checked_name(block.label))
        elif heading is None:
            part = self._new_list(block.section)
        elif heading[2]:
            owner = self._last_song() if heading[1] == "song" else self._last_step()
            owner.later |= {".".join(entry.names): entry.text for entry in block.entries}
            return
        else:
            part = self._new_song() if heading[1] == "song" else self._new_step("")
        for entry in block.entries:
            self.line = entry.line
            key = _key(".".join(entry.names), part.kind)
            if key in part.entries:
                others = f", or put [[{'step' if part.kind == 'step' else 'song'}]] above this" if key == "name" else ""
                raise UserError(f"{key} is already set on line {part.entries[key].line}. Remove one{others}.")
            part.entries[key] = entry

    def _new_list(self, section: str) -> _Part:
        heading = _LIST.fullmatch(section)
        if heading is None:
            raise UserError(
                f"{quoted(section)} is not a heading of a set list. "
                f"Use [list.1] to [list.{LIST_COUNT}], then [[song]], with no number, above each song."
            )
        slot = int(heading[1]) - 1
        if not 0 <= slot < LIST_COUNT:
            raise UserError(f"The pedal holds {LIST_COUNT} set lists. Use [list.1] to [list.{LIST_COUNT}].")
        if slot in self.lists:
            raise UserError(f"List {slot + 1} already starts on line {self.lists[slot].line}. Use another number.")
        return self.lists.setdefault(slot, _Part("list", self.line))

    def _new_song(self) -> _Part:
        songs = self._last_list().parts
        if len(songs) == MOST_SONGS:
            raise UserError(f"A list holds {MOST_SONGS} songs. Start another [list.N] above this song.")
        songs.append(_Part("song", self.line))
        return songs[-1]

    def _new_step(self, label: str) -> _Part:
        steps = self._last_song().parts
        if len(steps) == MOST_STEPS:
            raise UserError(f"A song holds {MOST_STEPS} steps. Remove one, or start another [[song]] above this step.")
        steps.append(_Part("step", self.line, label=label))
        return steps[-1]

    def _last_list(self) -> _Part:
        if not self.lists:
            raise UserError('This is in no set list. Put [list.1] and name = "My set" above it.')
        return next(reversed(self.lists.values()))

    def _last_song(self) -> _Part:
        if not (songs := self._last_list().parts):
            raise UserError('This is in no song. Put [[song]] and name = "My song" above it.')
        return songs[-1]

    def _last_step(self) -> _Part:
        if not (steps := self._last_song().parts):
            raise UserError("This is in no step. Put [[step]] above it.")
        return steps[-1]

    def set_list(self, part: _Part) -> SetList:
        return SetList(self._name(part), tuple(map(self._song, part.parts)))

    def _song(self, part: _Part) -> Song:
        name = self._name(part)
        for_step = {key: entry for key, entry in part.entries.items() if key not in ("name", *SONG_SETTINGS)}
        texts, later_texts = self._texts({key: part.entries[key] for key in part.entries if key not in for_step}, part)
        steps = part.parts or [_Part("step", part.line)]
        for key, entry in for_step.items():
            self.line = entry.line
            if part.parts and key in SETTINGS:
                raise UserError(f"This song has steps. Move {key} into each step that needs it.")
            if key in steps[0].entries:
                if self._sound(steps[0].entries) == self._sound({key: entry}):
                    continue
                raise UserError(
                    f"A song's sound is its first step's, and line {steps[0].entries[key].line} gives that another. "
                    "Move this into the step that needs it."
                )
            steps[0].entries[key] = entry
        return Song(name, texts, tuple(map(self._step, steps)), later_texts)

    def _step(self, part: _Part) -> Step:
        return Step(self._name(part), self._sound(part.entries), *self._texts(part.entries, part))

    def _name(self, part: _Part) -> str:
        entry = part.entries.get("name")
        self.line = (entry or part).line
        if entry is not None:
            return read_name(entry, f"My {part.kind}")
        if part.kind != "step":
            raise UserError(f'This {part.kind} has no name. Add name = "My {part.kind}".')
        return part.label

    def _sound(self, entries: Mapping[str, Entry]) -> int | None:
        if entry := entries.get("sound"):
            self.line = entry.line
            return self._sounds.slot(entry.text, entry.is_quoted)
        if entry := entries.get(DELETED_SOUND):
            self.line = entry.line
            if (slot := _slot_numbered(entry.text)) is None:
                raise UserError(f"{DELETED_SOUND} is a number from 1 to {SLOT_COUNT}. To name a preset, use sound.")
            return slot
        return None

    def _texts(self, entries: Mapping[str, Entry], part: _Part) -> tuple[dict[str, str], dict[str, str]]:
        """The settings that this release has, and the rest."""
        texts: dict[str, str] = {}
        keeps_scale = "scale" in entries and as_name(entries["scale"].text) == SAME_SCALE
        for key, entry in entries.items():
            if key in SETTINGS and not (key == "scale" and keeps_scale):
                self.line = entry.line
                for name, text in _setting_texts(key, entry.text):
                    if texts.setdefault(name, text) != text:
                        raise UserError(f"The scale is both {texts[name]} and {text}. Give key as a note alone.")
        if "key" in texts and not keeps_scale:
            texts.setdefault("scale", "major")
        known, later_texts = split_texts(part.later)
        return {name: _canonical(name, text) for name, text in known.items()} | texts, later_texts


@functools.lru_cache(maxsize=256)
def _key(typed: str, kind: str) -> str:
    key = _ALIASES.get(typed, typed)
    if key == "name":
        return key
    if kind == "list":
        raise UserError(f"A list has only a name. If {quoted(typed)} belongs to a song, put [[song]] above it.")
    if key in ("sound", DELETED_SOUND):
        return key
    try:
        name = find_setting(key).name
    except UserError:
        guess = did_you_mean(typed, {each: each for each in ("name", "sound", "tempo", *STEP_SETTINGS)})
        mend = guess or " Use name, key, scale, tempo, sound or harmony."
        if kind == "song" or not guess:  # a step's name can look like a setting's, as `chorus` does `echo_ms`
            mend += f" A step is written {_STEP_EXAMPLE}."
        raise UserError(f"A {kind} has no {quoted(typed)}.{mend}") from None
    if name not in STEP_SETTINGS:
        raise UserError(f"A {kind} never changes {name}. Remove it.")
    return name


@functools.lru_cache(maxsize=4096)  # songs share most values
def _setting_texts(name: str, text: str) -> tuple[tuple[str, str], ...]:
    if name != "key":
        return ((name, _canonical(name, text)),)
    texts = split_key_name(text)
    if SETTINGS["key"].kind.parse(texts["key"]) is None:
        raise UserError(f'key cannot be {quoted(text)}. Write it like "G", "F#m", "Bb" or "D dorian".')
    return tuple((each, _canonical(each, typed)) for each, typed in texts.items())


def _canonical(name: str, text: str) -> str:
    return SETTINGS[name].kind.format(SETTINGS[name].parse(text))


def _slot_numbered(text: str) -> int | None:
    return int(text) - 1 if text.isdecimal() and 1 <= int(text) <= SLOT_COUNT else None
