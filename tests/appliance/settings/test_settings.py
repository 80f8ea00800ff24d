import subprocess
import sys

import pytest

from stomptune.appliance.settings.setting import LONGEST_LABEL
from stomptune.appliance.settings.table import SETTINGS
from stomptune.appliance.settings.values import Settings
from stomptune.support.errors import UserError
from tools.settings_page import PAGE_PATH, render_page


def test_defaults_are_the_promised_ones():
    promised = {"key": "C", "scale": "chromatic", "note_cs": "scale", "retune_ms": "20", "amount": "100"}
    promised |= {"a4_hz": "440", "range": "full", "vibrato_cents": "0", "correction": "on", "shifter": "cycle"}
    promised |= {"midi_mode": "target", "midi_channel": "omni", "midi_octave": "nearest", "detector": "autocorr"}
    assert promised.items() <= Settings().as_text().items()


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        *(("key", text, "Bb") for text in ("Bb", "bb", "BB", "a#", "A♯", "B♭", " b flat ", "A-sharp", "B♭\ufe0f")),
        ("key", "b", "B"),
        ("key", "Cb", "B"),
        ("key", "E#", "F"),
        ("key", "Ｆ＃", "F#"),
        *(("scale", text, "harmonic_minor") for text in ("Harmonic Minor", "harmonic-minor", "HarmonicMinor")),
        ("scale", "\ufeff“aeolian”\u00a0\r\n", "minor"),
        ("scale", "pentatonic minor", "minor_pentatonic"),
        ("amount", "50%", 50),
        ("amount", " 50 % ", 50),
        *(("retune_ms", text, 20) for text in ("20ms", "20 MS", "0.02s", "+20", "2e1", "20.")),
        ("a4_hz", "441,5 Hz", 441.5),
        ("tracking", ".4", 0.4),
        ("midi_channel", "03", "3"),
        ("midi_mode", "Keys Only", "keys_only"),
        ("correction", "FALSE", "off"),
    ],
)
def test_values_are_read_as_people_type_them(name, text, value):
    assert Settings().changed({name: text})[name] == value


@pytest.mark.parametrize("typed", [" NOTE_AS ", "note-as", "note_a#", "note_Bb", "Note B♭"])
def test_names_are_read_as_people_type_them(typed):
    assert Settings().changed({typed: "leave"}) == Settings().changed({"note_as": "leave"}) != Settings()


@pytest.mark.parametrize(
    ("name", "text", "mend"),
    [
        *(("retune_ms", text, "0 to 1000 ms") for text in ("nan", "inf", "-inf", "1e999", "-1", "1001", "2s", "")),
        *(("retune_ms", text, "0 to 1000 ms") for text in ("20%", "fast", "1_0", "1\n2", "9" * 5000)),
        ("retune_ms", "1,000", "thousands"),
        ("tracking", "0.41", "0.01 to 0.4"),
        *(("midi_channel", text, "omni or 1 to 16") for text in ("0", "17", "1-6", "1 2", "-1")),
        ("scale", "majr", "Did you mean major?"),
        ("scale", "harmonic", "Did you mean harmonic_minor?"),
        ("scale", "zzz", "blues or custom"),
        ("key", "H", "A to G"),
        ("key", "F#m", "key=F# with scale=minor"),
        ("key", "Bb major", "key=Bb with scale=major"),
        ("retune", "0", "Did you mean retune_ms?"),
        ("scael", "major", "Did you mean scale?"),
        ("zzz", "0", "`stomptune settings` lists them"),
    ],
)
def test_a_mistake_gets_one_short_line_with_the_mend(name, text, mend):
    with pytest.raises(UserError) as error:
        Settings().changed({name: text})
    message = str(error.value)
    assert name in message and mend in message
    assert "\n" not in message and len(message) < 300


def test_changing_makes_a_copy():
    original = Settings()
    assert original.changed({"key": "D"}).changed({"amount": "-0"}).as_text() == original.as_text() | {
        "key": "D",
        "amount": "0",
    }
    assert original == Settings()
    with pytest.raises(TypeError):
        original["key"] = "D"


@pytest.mark.parametrize("setting", SETTINGS.values(), ids=SETTINGS)
def test_knob_and_controller_reach_the_same_values_and_each_survives_as_text(setting):
    kind = setting.kind
    by_knob = {kind.step(setting.default, detents) for detents in range(-200, 201)}
    assert by_knob == {kind.from_controller(position) for position in range(128)}
    assert all(setting.parse(kind.format(value)) == value for value in by_knob)
    assert len(setting.label) <= LONGEST_LABEL


@pytest.mark.parametrize(
    ("name", "value", "detents", "expected"),
    [
        ("key", "B", 1, "C"),
        ("key", "C", -2, "Bb"),
        ("scale", "chromatic", -1, "chromatic"),
        ("retune_ms", 20, 1, 22),
        ("retune_ms", 20, -99, 0),
        ("a4_hz", 440.5, 1, 441),
        ("a4_hz", 440.5, -1, 440),
        ("a4_hz", 440.5, 0, 440.5),
    ],
)
def test_knob_steps(name, value, detents, expected):
    assert SETTINGS[name].kind.step(value, detents) == expected


@pytest.mark.parametrize(
    ("name", "position", "expected"),
    [("correction", 63, "off"), ("correction", 64, "on"), ("a4_hz", 64, 440), ("amount", 0, 0), ("amount", 127, 100)],
)
def test_controller_positions(name, position, expected):
    assert SETTINGS[name].kind.from_controller(position) == expected


def test_the_reference_page_is_current():
    assert PAGE_PATH.read_text(encoding="utf-8") == render_page(), "run python -m tools.settings_page"


def test_the_control_side_loads_no_numpy():
    modules = "stomptune.appliance.settings.presets, stomptune.appliance.patching, stomptune.offline.midi_file"
    code = f"import sys, {modules}; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=PAGE_PATH.parents[2]).returncode == 0
