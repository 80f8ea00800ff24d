"""hardware.toml keeps its keys and defaults, and the environment its variables."""

import json

import pytest

from stomptune.appliance.compile_cache import choose_folder
from stomptune.appliance.settings.hardware_config import load_hardware_config
from stomptune.support.paths import state_folder
from tests.released.records import FOLDER, read_record, released_part
from tests.released.wiring import describe_wiring

DEFAULTS = read_record("wiring")
REWIRED = {
    "audio": {"capture": "Mic", "playback": "Amp", "rate": 48000, "period": 128, "periods": 4, "input_channel": 2},
    "gpio": {"backend": "rpi.gpio", "chip": "pinctrl-rp1"},
    "knob1": {"a": 6, "b": 5, "push": 7, "reverse": True, "steps_per_detent": 2},
    "knob2": {"a": 22, "b": 17, "push": 8, "reverse": True, "steps_per_detent": 1},
    "knob3": {"a": 10, "b": 9, "push": 23, "reverse": True, "steps_per_detent": 2},
    "footswitches": {"left": 26, "right": 16},
    "leds": {"left": 25, "right": 12},
    "display": {"controller": "sh1106", "bus": 3, "address": 0x3D, "upside_down": True},
}
PANEL_OFF = {"gpio": {"backend": "none"}, "display": {"controller": "none"}}


@pytest.mark.parametrize(
    ("written", "meaning"),
    [
        ({}, DEFAULTS),
        (REWIRED, REWIRED),
        (PANEL_OFF, PANEL_OFF),
        ({"audio": {"card": "USB"}}, {"audio": {"capture": "USB", "playback": "USB"}}),
    ],
    ids=["defaults", "rewired", "panel off", "one card"],
)
def test_keys_keep_their_meanings(tmp_path, written, meaning):
    lines = ["# This pedal's wiring."]
    for section, values in written.items():
        lines += [f"[{section}]", *(f"{key} = {json.dumps(value)}" for key, value in values.items())]
    (tmp_path / "hardware.toml").write_text("\n".join(lines))
    assert released_part(describe_wiring(tmp_path / "hardware.toml"), meaning) == meaning


def test_the_released_template_still_means_the_defaults():
    assert released_part(describe_wiring(FOLDER / "hardware.toml"), DEFAULTS) == DEFAULTS


def config_path():
    return load_hardware_config().path


def cache_root():
    return choose_folder("engine").parent


PLACES = [
    (state_folder, "STOMPTUNE_STATE_DIR", ""),
    (state_folder, "XDG_STATE_HOME", "stomptune"),
    (state_folder, "HOME", ".local/state/stomptune"),
    (config_path, "STOMPTUNE_CONFIG", ""),
    (config_path, "XDG_CONFIG_HOME", "stomptune/hardware.toml"),
    (config_path, "HOME", ".config/stomptune/hardware.toml"),
    (cache_root, "STOMPTUNE_CACHE_DIR", ""),
    (cache_root, "XDG_CACHE_HOME", "stomptune"),
    (cache_root, "HOME", ".cache/stomptune"),
]


@pytest.mark.parametrize(("find", "variable", "below"), PLACES)
def test_a_variable_still_names_its_place(tmp_path, monkeypatch, find, variable, below):
    for _, other, _ in PLACES:
        monkeypatch.delenv(other, raising=False)
    monkeypatch.setenv(variable, str(tmp_path / "chosen"))
    place = tmp_path / "chosen" / below
    if find is config_path:
        place.parent.mkdir(parents=True, exist_ok=True)
        place.touch()
    assert find() == place
