import pytest

from stomptune.appliance.settings.presets import FACTORY_PRESETS, Preset
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.preset_lookup import settings_from_arguments
from testkit.keys import patch_for, play
from testkit.vowels import between, corrected, error_cents, held, sing


@pytest.mark.parametrize(
    ("messages", "note"),
    [
        pytest.param("903964 904064", 64, id="legato"),
        pytest.param("B0407F 903964 803900 904064 804000", 64, id="sustained"),
        pytest.param("903C64 903964 904064 804000", 57, id="back to the key before"),
        pytest.param("B0407F 904064 804000 903964 803900 904064", 64, id="struck again"),
    ],
)
def test_the_synth_preset_sings_the_newest_key(messages, note):
    synth = settings_from_arguments("synth", []).as_text()
    out = corrected(sing(held(58.3, 0.5)), keyboard=play(messages), **synth)
    assert error_cents(between(out, 0.2, 0.45), note) < 2


def test_by_default_every_held_key_may_be_the_target():
    assert patch_for("", play("903964 904064")).key_count == 2


def test_the_voices_still_get_every_key():
    keyboard = play("903964 903C64 904064")
    assert patch_for("key_priority=newest midi_mode=harmony", keyboard).voice_key_count == 3
    chord_voices = [patch_for(f"voice1=+chord1 key_priority={each}", keyboard) for each in ("newest", "nearest")]
    assert bytes(chord_voices[0].voices) == bytes(chord_voices[1].voices)


def test_a_preset_saved_from_the_older_synth_plays_as_it_did():
    saved = Preset("my synth", {"retune_ms": "0", "midi_octave": "played"})
    assert saved.applied_to(FACTORY_PRESETS[6].applied_to(Settings()))["key_priority"] == "nearest"
