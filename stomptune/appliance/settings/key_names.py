"""Keys as musicians write them: `Am`, `F# minor`, `D dorian`."""

from stomptune.appliance.settings.table import SETTINGS
from stomptune.support.spelling import tidy

_LONGEST_NOTE_NAME = len("b - natural")


def split_key_name(text: str) -> dict[str, str]:
    """Texts for `key`, and for `scale` if one follows the note. Anything else is left for `key` to refuse."""
    typed = tidy(text)
    for length in range(1, _LONGEST_NOTE_NAME + 1):
        note, scale = typed[:length], typed[length:].strip(" _-:")
        if scale == "m" and "M" not in text:  # AM is major on a chord chart, and minor with Caps Lock on
            scale = "minor"
        if SETTINGS["key"].kind.parse(note) and SETTINGS["scale"].kind.parse(scale):
            return {"key": note, "scale": scale}
    return {"key": text}
