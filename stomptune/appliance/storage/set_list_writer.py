"""Writes set lists for a preset file, in the shortest form that is valid TOML and reads back the same."""

from collections.abc import Container, Mapping

from stomptune.appliance.settings.presets import Preset
from stomptune.appliance.settings.set_lists import SONG_SETTINGS, STEP_SETTINGS, SetList, Song, Step
from stomptune.appliance.storage.file_fields import importable_name, later_lines, name_line, setting_lines, toml_key
from stomptune.appliance.storage.set_list_reader import DELETED_SOUND, SAME_SCALE
from stomptune.appliance.storage.sound_names import written_sounds
from stomptune.support.typed_toml import toml_string

_LONGEST_STEP_LINE = 160
_KEY_ENDINGS = {"major": "", "minor": "m"}
_SONG_KEYS = frozenset(("name", "tempo", "later", *SONG_SETTINGS))
_GUIDE = """\
# Each [list.N] replaces set list N, and holds the songs below it. To move a song or a step, cut and paste it.
# A step is one line of its song, such as: chorus = { sound = "trio", harmony = "on" }"""


def set_list_lines(set_lists: Mapping[int, SetList], presets: Mapping[int, Preset]) -> list[str]:
    lines = [_GUIDE] if set_lists else []
    sounds = written_sounds(presets)
    for slot, set_list in set_lists.items():
        lines += [f"[list.{slot + 1}]", name_line(set_list.name), ""]
        for song in set_list.songs:
            lines += _song_lines(song, sounds)
    return lines


def _song_lines(song: Song, sounds: Mapping[int, str]) -> list[str]:
    lines = ["[[song]]", name_line(song.name), *_settings(song, SONG_SETTINGS)]
    later = later_lines("song", _later_texts(song, SONG_SETTINGS))
    if not any(_later_texts(step, STEP_SETTINGS) for step in song.steps):
        first = song.steps[0]
        if len(song.steps) == 1 and not first.name and first.texts.keys().isdisjoint(SONG_SETTINGS):
            return [*lines, *_step_fields(first, sounds), "", *later]
        one_liners = _one_line_steps(song.steps, sounds)
        if max(map(len, one_liners)) <= _LONGEST_STEP_LINE:
            return [*lines, *one_liners, "", *later]
    lines += ["", *later]
    for step in song.steps:
        lines += ["[[step]]", name_line(step.name), *_step_fields(step, sounds), ""]
        lines += later_lines("step", _later_texts(step, STEP_SETTINGS))
    return lines


def _one_line_steps(steps: tuple[Step, ...], sounds: Mapping[int, str]) -> list[str]:
    """TOML allows a key once, so a name that comes again goes inside the braces."""
    lines = []
    taken = set(_SONG_KEYS)
    for step in steps:
        name = label = importable_name(step.name)
        count = 1
        while not label or label in taken:
            count += 1
            label = f"{name if name.isascii() and name.isalpha() else 'step'}_{count}"
        taken.add(label)
        fields = ", ".join(([] if label == name else [name_line(name)]) + _step_fields(step, sounds))
        lines.append(f"{toml_key(label)} = {{ {fields} }}" if fields else f"{toml_key(label)} = {{}}")
    return lines


def _step_fields(step: Step, sounds: Mapping[int, str]) -> list[str]:
    settings = _settings(step, STEP_SETTINGS)
    if step.slot is None:
        return settings
    return [f"sound = {sounds[step.slot]}" if step.slot in sounds else f"{DELETED_SOUND} = {step.slot + 1}", *settings]


def _settings(part: Song | Step, allowed: Container[str]) -> list[str]:
    texts = {name: text for name, text in part.texts.items() if name in allowed}
    lines = []
    if "key" in texts:
        key, scale = texts.pop("key"), texts.pop("scale", SAME_SCALE)
        lines.append(f"key = {toml_string(key + _KEY_ENDINGS.get(scale, ''))}")
        if scale not in _KEY_ENDINGS:
            lines.append(f"scale = {toml_string(scale)}")
    if "tempo_bpm" in texts:
        lines.append(f"tempo = {texts.pop('tempo_bpm')}")
    return lines + setting_lines(texts)


def _later_texts(part: Song | Step, allowed: Container[str]) -> dict[str, str]:
    """A later release may let a song or step hold what an import here refuses."""
    return {**{name: text for name, text in part.texts.items() if name not in allowed}, **part.later_texts}
