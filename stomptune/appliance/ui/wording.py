"""Values and names as the display words them."""

from collections.abc import Sequence

from stomptune.appliance.settings.groups.scale import NOTE_SETTINGS
from stomptune.appliance.settings.kinds import Note, Number, NumberOrWord, Value
from stomptune.appliance.settings.notes import NOTE_NAMES, name_with_octave, spelt_notes
from stomptune.appliance.settings.setting import Setting
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings


def note_text(name: str) -> str:
    return name.replace("#", "♯").replace("b", "♭")


def note_names(settings: Settings) -> tuple[str, ...]:
    return spelt_notes(settings.text("key"), settings.text("scale"))


def midi_note_text(note: int, names: Sequence[str]) -> str:
    return note_text(name_with_octave(note, names))


def key_text(key: str, scale: str) -> str:
    return note_text(spelt_notes(key, scale)[NOTE_NAMES.index(key)])


def key_and_scale_text(settings: Settings) -> str:
    return f"{current_text(settings, 'key')} {current_text(settings, 'scale')}"


def current_text(settings: Settings, name: str) -> str:
    """A setting's value now. The key's spelling depends on the scale."""
    if name == "key":
        return key_text(settings.text("key"), settings.text("scale"))
    return value_text(SETTINGS[name], settings[name])


def value_text(setting: Setting, value: Value) -> str:
    text = setting.kind.format(value)
    if isinstance(setting.kind, Note):
        return note_text(text)
    if setting.name.endswith("_pan"):
        return f"{text.lstrip('-')}% {'left' if float(value) < 0 else 'right'}" if value else "centre"
    if isinstance(setting.kind, Number):
        return f"{text} {setting.kind.unit}".strip().replace(" %", "%")
    if isinstance(setting.kind, NumberOrWord) and not isinstance(value, str):
        return f"{text} {setting.kind.number.unit}".replace(" %", "%")
    return text.replace("_", " ")


def label_text(setting: Setting, names: Sequence[str] = NOTE_NAMES) -> str:
    return note_text(names[NOTE_SETTINGS.index(setting.name)]) if setting.name in NOTE_SETTINGS else setting.label


def title_text(setting: Setting, names: Sequence[str] = NOTE_NAMES) -> str:
    """A label that makes sense away from its menu page."""
    return setting.label if setting.label == setting.group else f"{setting.group}: {label_text(setting, names)}"


def slot_text(slot: int) -> str:
    return str(slot + 1)
