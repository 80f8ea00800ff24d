import pytest

from stomptune.appliance.settings.presets import FACTORY_PRESETS, Preset
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from stomptune.support.errors import UserError

SONG = {"key": "Eb", "scale": "minor", "note_d": "tune", "correction": "off", "a4_hz": "442", "midi_channel": "3"}


def test_no_arguments_change_nothing():
    assert settings_from_arguments(None, []) == Settings()
    assert settings_from_arguments(None, [], Settings().changed(SONG)) == Settings().changed(SONG)


def test_hard_is_instant_and_natural_is_slower_than_the_default():
    assert settings_from_arguments(" Hard ", [])["retune_ms"] == 0
    assert settings_from_arguments("natural", [])["retune_ms"] > Settings()["retune_ms"]


def test_assignments_follow_the_preset_and_the_last_wins():
    assert settings_from_arguments("hard", ["retune_ms=5", "RETUNE_MS=6", " retune_ms = 7 "])["retune_ms"] == 7


@pytest.mark.parametrize("preset", FACTORY_PRESETS, ids=lambda preset: preset.name)
def test_a_factory_preset_keeps_the_song_and_replaces_the_sound(preset):
    before = Settings().changed(SONG | {"vibrato_cents": "50", "amount": "10"})
    assert preset.applied_to(before) == preset.applied_to(Settings()).changed(SONG)


def test_a_preset_saved_with_a_scale_brings_it_but_never_correction():
    after = Preset("song", {"key": "A", "scale": "blues", "Correction": "on"}).applied_to(Settings().changed(SONG))
    assert [after[name] for name in ("key", "scale", "note_d", "correction")] == ["A", "blues", "scale", "off"]


@pytest.mark.parametrize(
    ("preset", "assignments", "mend"),
    [
        ("natrual", [], "Did you mean natural"),
        ("", [], "hard, natural"),
        (None, ["major"], "KEY=VALUE"),
        (None, ["=3"], "KEY=VALUE"),
        (None, ["amount="], "amount has no value"),
    ],
)
def test_mistakes_name_the_mend(preset, assignments, mend):
    with pytest.raises(UserError, match=mend):
        settings_from_arguments(preset, assignments)
