"""What to say when the settings and the files that are given do not go together."""

from stomptune.appliance.settings.values import Settings

_FLAGS = {"guitar": "--guitar", "keyboard": "--midi"}
_NO_KEY_MENDS = {
    "keyboard": "check that it has a few bars of notes on midi_channel",
    "guitar": "check that it has a few bars of chords, loud enough and on the channel in use",
    "voice": "check that it has a few bars of singing, on the channel in use",
}


def source_warnings(settings: Settings, has_guitar: bool, has_keyboard: bool) -> list[str]:
    source, passes_guitar = settings.text("follow"), settings["guitar_out"] == "right"
    warnings = []
    if (source == "guitar" and not has_guitar) or (source == "keyboard" and not has_keyboard):
        warnings.append(f"follow={source} has nothing to follow, so the set key applies; add {_FLAGS[source]} FILE")
    if passes_guitar and not has_guitar:
        warnings.append("guitar_out=right has no guitar, so the right channel is silent; add --guitar FILE")
    if has_guitar and source != "guitar" and not passes_guitar:
        warnings.append("the settings do not use the guitar; add --set follow=guitar or --set guitar_out=right")
    return warnings


def no_key_warning(source: str, name: str) -> str:
    return f"follow={source} found no key in {name}; {_NO_KEY_MENDS[source]}"
