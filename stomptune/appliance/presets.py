"""The factory presets, and how a preset and `--set` arguments become settings."""

from collections.abc import Mapping
from dataclasses import dataclass

from stomptune.appliance.settings import NOTE_SETTINGS, SETTINGS, Recall, Settings, find_setting
from stomptune.appliance.spelling import as_name, did_you_mean, quoted
from stomptune.errors import UserError


@dataclass(frozen=True)
class Preset:
    name: str
    texts: Mapping[str, str]  # setting name to value
    help: str = ""

    def applied_to(self, settings: Settings) -> Settings:
        saved = {find_setting(name).name: text for name, text in self.texts.items()}
        reset = [name for name, setting in SETTINGS.items() if setting.recall is Recall.ALWAYS]
        if "scale" in saved:
            reset += NOTE_SETTINGS  # edits to the last scale would spoil this one
        defaults = Settings()
        recalled = {name: text for name, text in saved.items() if SETTINGS[name].recall is not Recall.NEVER}
        return settings.changed({name: defaults.text(name) for name in reset} | recalled)


FACTORY_PRESETS = (
    Preset("hard", {"retune_ms": "0"}, "Snaps to each note at once: the stepped, robotic sound."),
    Preset("natural", {"retune_ms": "80"}, "Centres held notes, and keeps most of a scoop or vibrato."),
)


def find_preset(text: str) -> Preset:
    presets = {preset.name: preset for preset in FACTORY_PRESETS}
    if as_name(text) not in presets:
        hint = did_you_mean(text, {name: name for name in presets})
        raise UserError(f"There is no preset {quoted(text)}.{hint} The presets are {', '.join(presets)}.")
    return presets[as_name(text)]


def settings_from_arguments(preset: str | None, assignments: list[str], base: Settings | None = None) -> Settings:
    """`base` (or the defaults), then the preset, then each `KEY=VALUE` in order. Raises UserError."""
    settings = Settings() if base is None else base
    if preset is not None:
        settings = find_preset(preset).applied_to(settings)
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals or not name.strip():
            raise UserError(f"--set {quoted(assignment)} is not KEY=VALUE. Write it like --set scale=major.")
        settings = settings.changed({name: text})
    return settings
