"""Settings that make a healthy pedal seem broken. The home screen shows each for as long as it lasts."""

from stomptune.appliance.effect_patching import effects_heard, effects_set
from stomptune.appliance.patching import lead_gain
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings

_FAINT_LEAD_GAIN = 0.3  # just over 10 dB down
_FAINT_OUTPUT_DB = -10
_FAINT_AMOUNT_PERCENT = 10
_STRICT_TRACKING = 0.05


def cautions(settings: Settings, is_gating_sound: bool = False) -> tuple[str, ...]:
    """The gravest first, since the last may not fit."""
    is_correcting = settings["correction"] == "on"
    heard = effects_heard(settings)
    checks = (
        ("Lead ", "lead_db", lead_gain(settings) < _FAINT_LEAD_GAIN),
        ("Out ", "output_db", settings.number("output_db") < _FAINT_OUTPUT_DB),
        ("Gate ", "gate_db", is_gating_sound and settings["gate_db"] != "off"),
        ("Transp ", "transpose_st", "transpose_st" in heard),
        ("A=", "a4_hz", settings["a4_hz"] != SETTINGS["a4_hz"].default),
        ("Guitar ", "guitar_out", settings["guitar_out"] != "off"),
        ("Amount ", "amount", is_correcting and settings.number("amount") <= _FAINT_AMOUNT_PERCENT),
        ("Track ", "tracking", settings.number("tracking") <= _STRICT_TRACKING),
        ("Formant ", "formant_st", "formant_st" in heard),
        ("FX ", "effects", settings["effects"] == "off" and bool(effects_set(settings))),
    )
    return tuple(label + settings.text(name) for label, name, applies in checks if applies)
