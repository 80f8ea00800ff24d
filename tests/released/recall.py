"""Finds a setting's recall rule by choosing presets."""

from stomptune.appliance.settings.presets import Preset
from stomptune.appliance.settings.values import Settings


def recall_rule(name, texts):
    """`texts` are values that the setting can hold."""
    other = next(text for text in texts if text != Settings().text(name))
    if Preset("without", {}).applied_to(Settings().changed({name: other})).text(name) != other:
        return "always"
    return "if saved" if Preset("with", {name: other}).applied_to(Settings()).text(name) == other else "never"
