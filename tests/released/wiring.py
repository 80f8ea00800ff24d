"""Describes what a hardware.toml asks for, in that file's own words."""

from stomptune.appliance.settings.hardware_config import load_hardware_config


def describe_wiring(path):
    config = load_hardware_config(path)
    assert config.faults == ()
    card, panel = config.card, config.panel
    knob_keys = ("a", "b", "push", "reverse", "steps_per_detent")
    return {
        "audio": _values(card, "capture", "playback", "periods", "input_channel")
        | {"rate": card.rate_hz, "period": card.period_frames},
        "gpio": _values(panel, "backend", "chip"),
        **{f"knob{number}": _values(pins, *knob_keys) for number, pins in enumerate(panel.encoders, 1)},
        "footswitches": dict(zip(("left", "right"), panel.footswitches, strict=True)),
        "leds": dict(zip(("left", "right"), panel.leds, strict=True)),
        "display": _values(config.display, "controller", "bus", "address", "upside_down"),
    }


def _values(request, *names):
    return {name: getattr(request, name) for name in names}
