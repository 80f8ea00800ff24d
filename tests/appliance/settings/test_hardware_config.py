import json
import os
import tomllib
from dataclasses import asdict, replace
from pathlib import Path

import pytest

from stomptune.appliance.daemon.control.control_process import _read_config
from stomptune.appliance.settings.hardware_config import TEMPLATE_PATH, HardwareConfig, load_hardware_config
from stomptune.appliance.settings.hardware_keys import SECTIONS
from stomptune.drivers.audio.sound_card import CardRequest
from stomptune.drivers.display.interface import DisplayRequest
from stomptune.drivers.panel.interface import EncoderPins, PanelRequest

REWIRED = """\
# für die Bühne
[audio]
card = "2I2"
playback = "9"
rate = 48000
period = 32
periods = 4
input_channel = 2
[gpio]
backend = "rpi.gpio"
[knob1]
a = 6
b = 5
reverse = true
steps_per_detent = 2
[leds]
right = 24
[display]
controller = "sh1106"
bus = 3
address = 0x3d
upside_down = true
"""


@pytest.fixture
def load(tmp_path):
    def load(content):
        (tmp_path / "hardware.toml").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_hardware_config(tmp_path / "hardware.toml")

    return load


def test_the_shipped_file_is_strict_toml_with_every_key_at_its_default():
    assert load_hardware_config(TEMPLATE_PATH) == HardwareConfig()
    shipped = tomllib.loads(TEMPLATE_PATH.read_text("ascii"))
    assert {name: set(keys) for name, keys in shipped.items()} == {name: set(keys) for name, keys in SECTIONS.items()}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize(
    "retype",
    [str, str.upper, str.title, lambda text: text.replace("\n", "\r\n"), lambda text: text.replace('"', "”")],
)
def test_every_value_arrives_however_it_is_saved(load, encoding, retype):
    encoders = (EncoderPins(6, 5, 13, True, 2), *PanelRequest().encoders[1:])
    assert load(retype(REWIRED).encode(encoding)) == HardwareConfig(
        CardRequest("2I2", "9", 48000, 32, 4, 2),
        PanelRequest("rpi.gpio", "", encoders, (16, 26), (12, 24)),
        DisplayRequest("sh1106", 3, 0x3D, True),
    )


def test_a_code_page_is_harmless_in_a_comment_and_never_guessed_in_a_value(load):
    config = load('[audio]\nrate = 48000 # Bühne\ncard = "Bühne"\n'.encode("cp1252"))
    assert config.card == CardRequest(rate_hz=48000)
    assert config.brief_faults == ("hardware.toml, line 3: This text is not UTF-8. Save the file as UTF-8.",)


@pytest.mark.parametrize(
    ("text", "line", "mend"),
    [
        ("[audio]\nperiod = 7", 2, "from 16 to 8192"),
        ("[audio]\nperiods = true", 2, "from 2 to 32"),
        ("[audio]\nrate = 44.1", 2, "from 8000"),
        ("[audio]\nformat = 24", 2, "auto, S32_LE, S24_3LE"),
        (f"[mixer]\n{'x' * 99} = 1", 2, "doctor's list"),
        ("[audio]\nperoid = 64", 2, "Did you mean period?"),
        ('[audio]\ncard = "USB', 2, '"quotes"'),
        ("[audio]\ncard = ['a', 'b']", 2, "one value"),
        ("[audio]\nperiod = 64\nPERIOD = 128", 3, "already set on line 2"),
        ("[audoi]\nperiod = 32\nperiods = 4", 1, "Did you mean [audio]?"),
        ("[knob1]\n[knob2\na = 23", 2, "[ ]"),
        ("period = 32", 1, "under [audio]"),
        ("[gpio]\nbackend = 'pigpio'", 2, "gpiod, rpi.gpio or none"),
        ("[knob1]\nsteps_per_detent = 3", 2, "1, 2 or 4"),
        ("[knob1]\na = 16\n[footswitches]\nleft = 16", 2, "also [footswitches] left"),
        ("[footswitches]\nthird = 26", 2, "also [footswitches] right. Choose a free pin, such as 23."),
        ("[footswitches]\nfourth = 3", 2, "display's. Choose a free pin, such as 23."),
        ("[footswitches]\nfourth = 38", 2, "BCM"),
        ("[footswitches]\nthird = yes", 2, 'such as 23, or "none"'),
        ("[footswitches]\nleft = none", 2, "BCM"),
        ("[leds]\nthird = 23", 2, "under [footswitches]"),
        ("[leds]\nleft = 36", 2, "BCM"),
        ("[leds]\nleft = 2", 2, "display's"),
    ],
)
def test_a_mistake_names_file_line_and_mend_and_the_rest_applies(load, tmp_path, text, line, mend):
    config = load(text + "\n[display]\nupside_down = true\n")
    (fault,) = config.faults
    assert fault.startswith(f"{tmp_path / 'hardware.toml'}, line {line}: ") and mend in fault
    assert config.brief_faults[0].startswith(f"hardware.toml, line {line}: ")
    assert replace(config, faults=()) == HardwareConfig(display=DisplayRequest(upside_down=True))


FIRST_TEMPLATE = (Path(__file__).parents[2] / "released/recorded/hardware.toml").read_text()


@pytest.mark.parametrize(
    ("text", "buffer", "sets_input"),
    [
        (FIRST_TEMPLATE, None, False),
        (FIRST_TEMPLATE.replace('card = "auto"', 'card = "Solo"').replace("\n", "\r\n"), None, False),
        (FIRST_TEMPLATE.replace("periods = 3", "periods = 4"), (64, 256), False),
        (FIRST_TEMPLATE.replace("period = 64", "period = 32"), (32, 96), False),
        (FIRST_TEMPLATE.replace("input_channel = 1", "input_channel = 2"), None, True),
        (FIRST_TEMPLATE.replace("[audio]", "[audio]\nformat = auto\nlevels = auto"), (64, 192), True),
        (FIRST_TEMPLATE.replace("[audio]", "[audio]\nformat = S16_LE"), None, False),
        (FIRST_TEMPLATE.replace("rate = 44100", "rate = fast"), None, False),
        ("[audio]\nperiods = 3\ninput_channel = 1", (64, 192), True),
        (TEMPLATE_PATH.read_text(), None, False),
        (TEMPLATE_PATH.read_text().replace('period = "auto"', "period = 64"), (64, 192), False),
    ],
    ids=range(11),
)
def test_only_what_the_owner_wrote_counts_as_set(load, text, buffer, sets_input):
    card = load(text).card
    assert (card.buffer, card.sets("input_channel")) == (buffer, sets_input)


def test_a_flag_sets_even_the_default(load):
    card = load(FIRST_TEMPLATE).card.with_flags({"period_frames": 64, "input_channel": 1})
    assert (card.buffer, card.sets("input_channel")) == ((64, 192), True)


def test_mixer_settings_keep_their_lines_on_the_way_to_the_audio_process(load):
    config = load('[audio]\nformat = s24_3le\nlevels = keep\n[mixer]\nMic capture = 12 dB\n"PCM 5.1" = -6\nAGC = true')
    card = CardRequest.from_fields(json.loads(json.dumps(asdict(config.card))))
    assert (config.faults, card.format_name, card.keeps_levels) == ((), "S24_3LE", True)
    assert card.origins == {"format_name": "hardware.toml, line 2"}
    assert [(setting.control, setting.value, setting.origin[-1]) for setting in card.mixer] == [
        ("mic capture", "12 dB", "5"),
        ("pcm 5.1", "-6", "6"),
        ("agc", "true", "7"),
    ]


@pytest.mark.parametrize(
    ("lines", "pins"),
    [
        ("third = 23", (23, None)),
        ('third = "None"\nfourth = GPIO24', (None, 24)),
        ("fourth = 0\nthird = 27", (27, 0)),
        ("third = off\nfourth = false", (None, None)),
    ],
)
def test_either_extra_footswitch_can_be_fitted_alone(load, lines, pins):
    assert load(f"[footswitches]\n{lines}") == HardwareConfig(panel=PanelRequest(extra_footswitches=pins))


def test_extra_footswitches_reach_the_control_process(load):
    config = load("[footswitches]\nfourth = 24")
    assert _read_config(json.loads(json.dumps(asdict(config), default=str))).panel == config.panel


def test_two_extra_footswitches_cannot_share_a_pin(load):
    config = load("[footswitches]\nthird = 23\nfourth = 23")
    assert config.panel.extra_footswitches == (23, None)
    assert config.brief_faults == (
        "hardware.toml, line 3: Pin 23 is also [footswitches] third. Choose a free pin, such as 24.",
    )


def test_a_footswitch_added_to_the_first_template_changes_nothing_else(load):
    before, after = load(FIRST_TEMPLATE), load(FIRST_TEMPLATE.replace("right = 26", "right = 26\nfourth = 24"))
    assert before.panel == PanelRequest()
    assert after == replace(before, panel=PanelRequest(extra_footswitches=(None, 24)))
    assert after.card.buffer is None


def test_undoing_one_clash_leaves_no_other(load):
    config = load("[leds]\nleft = 16\n[footswitches]\nleft = 26")
    assert config.panel == PanelRequest()
    assert len(config.faults) == 2


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "No such file"),
        (os.mkdir, "directory"),
        (os.mkfifo, "pipe"),
        (lambda path: path.write_bytes(bytes(99)), "not text"),
        (lambda path: path.write_bytes(b"\n" * (2 << 20)), "over 1 MB"),
    ],
)
def test_an_unreadable_file_gives_the_defaults_and_a_fault(tmp_path, make, cause):
    make(tmp_path / "hardware.toml")
    config = load_hardware_config(tmp_path / "hardware.toml")
    assert cause in config.faults[0]
    assert replace(config, faults=()) == HardwareConfig()


def test_the_file_is_found_by_variable_then_in_the_config_folder(tmp_path, monkeypatch):
    (tmp_path / "stomptune").mkdir()
    (tmp_path / "stomptune" / "hardware.toml").write_text("[audio]\nperiod = 128")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    assert load_hardware_config().card.period_frames == 64
    monkeypatch.delenv("STOMPTUNE_CONFIG")
    assert load_hardware_config().card.period_frames == 128
