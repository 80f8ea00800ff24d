"""Values and names as the display words them."""

from stomptune.appliance.settings.groups.scale import NOTE_SETTINGS
from stomptune.appliance.settings.kinds import Note, Number, NumberOrWord, Value
from stomptune.appliance.settings.notes import NOTE_NAMES
from stomptune.appliance.settings.setting import Setting


def note_text(name: str) -> str:
    return name.replace("#", "♯").replace("b", "♭")


def midi_note_text(note: int) -> str:
    return f"{note_text(NOTE_NAMES[note % 12])}{note // 12 - 1}"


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


def label_text(setting: Setting) -> str:
    return note_text(setting.label) if setting.name in NOTE_SETTINGS else setting.label


def title_text(setting: Setting) -> str:
    """A label that makes sense away from its menu page."""
    return setting.label if setting.label == setting.group else f"{setting.group}: {label_text(setting)}"


def slot_text(slot: int) -> str:
    return str(slot + 1)
