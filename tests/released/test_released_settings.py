"""Released settings, scales and factory presets keep their names and meanings."""

import pytest

from stomptune.appliance.settings.notes import scale_pitch_classes
from stomptune.appliance.settings.presets import FACTORY_PRESETS
from stomptune.appliance.settings.values import Settings
from tests.released.recall import recall_rule
from tests.released.records import read_record, released_part

SETTINGS = {name: released for names, released in read_record("settings").items() for name in names.split()}
DEFAULTS = {name: released["default"] for name, released in SETTINGS.items()}
PRESETS = read_record("presets")


@pytest.mark.parametrize("name", SETTINGS)
def test_a_setting_keeps_its_default_recall_range_and_spellings(name):
    released = SETTINGS[name]
    readings = {value: value for value in released["values"]} | released["spellings"]
    assert Settings().text(name) == released["default"]
    assert recall_rule(name, released["values"]) == released["recall"]
    assert {text: Settings().changed({name: text}).text(name) for text in readings} == readings


@pytest.mark.parametrize(
    ("typed", "name", "text"),
    [
        ("Retune-MS", "retune_ms", "5"),
        ("voice 1", "voice1", "+3rd"),
        ("voice_2_db", "voice2_db", "-3"),
        ("note_bb", "note_as", "tune"),
        ("note_a#", "note_as", "tune"),
    ],
)
def test_a_name_keeps_its_other_spellings(typed, name, text):
    assert Settings().changed({typed: text}).text(name) == text


def test_scales_keep_their_notes():
    released = read_record("scales")
    assert {scale: sorted(scale_pitch_classes("C", scale)) for scale in released} == released


@pytest.mark.parametrize("name", PRESETS)
def test_a_factory_preset_keeps_its_slot_and_meaning(name):
    preset, meaning = FACTORY_PRESETS[PRESETS[name]["program"]], DEFAULTS | PRESETS[name]["changes"]
    assert preset.name == name
    assert released_part(preset.applied_to(Settings()).as_text(), meaning) == meaning


@pytest.mark.parametrize("name", PRESETS)
def test_a_factory_preset_leaves_the_song_and_the_rig_alone(name):
    kept = {
        setting: next(value for value in released["values"] if value != released["default"])
        for setting, released in SETTINGS.items()
        if released["recall"] != "always"
    }
    recalled = FACTORY_PRESETS[PRESETS[name]["program"]].applied_to(Settings().changed(kept))
    assert released_part(recalled.as_text(), kept) == kept
