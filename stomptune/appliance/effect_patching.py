"""Turns the settings of tone, voice effects, echo and reverb into the engine's parameters."""

from stomptune.appliance.settings.groups.effects import ECHO_NOTES
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.dsp.patch import LONGEST_ECHO_SECONDS, Patch

SWITCHED_EFFECTS = ("double_db", "formant_st", "transpose_st", "echo_db", "reverb_db")  # what `effects=off` stops
_TONE = ("low_cut_hz", "gate_db", "compress", "de_ess", "bass_db", "presence_db", "air_db", "output_db")


def effects_set(settings: Settings) -> list[str]:
    """Those of SWITCHED_EFFECTS that are heard while `effects` is on."""
    return [name for name in SWITCHED_EFFECTS if settings[name] != SETTINGS[name].default]


def effects_heard(settings: Settings) -> list[str]:
    return effects_set(settings) if settings["effects"] == "on" and settings["talk"] == "off" else []


def shapes_tone(settings: Settings) -> bool:
    return any(settings[name] != SETTINGS[name].default for name in _TONE)


def add_effects(patch: Patch, settings: Settings) -> None:
    effects = patch.effects
    effects.low_cut_hz = 0.0 if settings["low_cut_hz"] == "off" else settings.number("low_cut_hz")
    effects.gate_rms = settings.gain("gate_db")
    effects.compression, effects.de_essing = settings.number("compress") / 100, settings.number("de_ess") / 100
    for name in ("bass_db", "presence_db", "air_db", "output_db", "duck_db"):
        setattr(effects, name, settings.number(name))
    if settings["effects"] == "on":
        patch.double_gain = settings.gain("double_db")
        patch.formant_semitones = settings.number("formant_st")
        patch.transpose_semitones = settings.number("transpose_st")
        effects.echo_gain, effects.reverb_gain = settings.gain("echo_db"), settings.gain("reverb_db")
    if effects.echo_gain:
        effects.echo_seconds, effects.echo_feedback = echo_seconds(settings), settings.number("echo_feedback") / 100
    if effects.reverb_gain:
        effects.reverb_seconds = settings.number("reverb_seconds")
        effects.reverb_damping = settings.number("reverb_damping") / 100
        effects.reverb_predelay_seconds = settings.number("reverb_predelay_ms") / 1000


def echo_seconds(settings: Settings) -> float:
    if settings["echo_note"] == "off":
        return settings.number("echo_ms") / 1000
    seconds = ECHO_NOTES[settings.text("echo_note")] * 60 / settings.number("tempo_bpm")
    return seconds / 2 if seconds > LONGEST_ECHO_SECONDS else seconds
