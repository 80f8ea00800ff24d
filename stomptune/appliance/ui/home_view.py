"""What the settings put on the home screen."""

from stomptune.appliance.patching import is_bypassed, voices_in_use
from stomptune.appliance.settings.groups.harmony import VOICE_SETTINGS
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.ui.cautions import cautions
from stomptune.appliance.ui.state_editor import StateEditor, has_note_edits
from stomptune.appliance.ui.views import Home, Notice
from stomptune.appliance.ui.wording import title_text, value_text

ALWAYS_SHOWN = ("key", "scale", "correction")


def home_at_rest(editor: StateEditor) -> Home:
    """Without the meters, faults and notices."""
    settings, preset = editor.settings, editor.preset
    scale = _text(settings, "scale")
    if settings["midi_mode"] == "keys_only":
        scale = "keys only"  # the scale has no say, and a singer with no keyboard needs to know why
    elif scale != "custom" and has_note_edits(settings):
        scale += "*"
    return Home(
        key=_text(settings, "key"),
        scale=scale,
        retune=_text(settings, "retune_ms") if settings["correction"] == "on" else "untuned",
        preset=preset.name if preset else "",
        preset_edited=editor.preset_edited,
        bypassed=is_bypassed(settings),
        voices=tuple(map(VOICE_SETTINGS.index, voices_in_use(settings))) if settings["harmony"] == "on" else (),
        cautions=cautions(settings),
        locked=editor.state.locked,
    )


def home_summary(home: Home) -> str:
    """The one line of a sleeping display."""
    lines = (home.silence_reason, "Board is hot" if home.hot else "", *home.cautions)
    return next(filter(None, lines), f"{home.key} {home.scale}")


def setting_notice(settings: Settings, name: str) -> Notice:
    caption = title_text(SETTINGS[name])
    if name == "harmony" and settings["harmony"] == "on" and not voices_in_use(settings):
        caption = "Harmony: no voice set"
    return Notice(caption, _text(settings, name))


def _text(settings: Settings, name: str) -> str:
    return value_text(SETTINGS[name], settings[name])
