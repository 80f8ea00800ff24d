"""Files that a release wrote. Never regenerate them: every later release must read them as they are."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.patching import build_patch, is_bypassed
from stomptune.appliance.settings.presets import FACTORY_PRESETS
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.store import PedalState, open_store
from tests.released.listening import held_pitch_cents
from tests.released.singer import RATE_HZ, sing

FORMAT_1 = Path(__file__).with_name("format1")
SONG = {
    "key": "Eb",
    "scale": "minor",
    "note_d": "tune",
    "retune_ms": "35",
    "amount": "90",
    "vibrato_cents": "12",
    "vibrato_hz": "6.2",
}
RIG = {"correction": "off", "a4_hz": "442", "midi_channel": "3", "range": "alto", "tracking": "0.35"}
PLAIN_LEAD = {f"voice{number}": "off" for number in range(1, 5)}
PLAIN_LEAD |= {"lead_db": "0", "detector": "autocorr", "shifter": "cycle"}
PLAIN_LEAD |= {"targeting": "instant", "vibrato_keep": "auto", "humanize": "0", "capture_cents": "off"}


def assert_holds_the_samples_presets(store):
    verse, song = store.presets[1], store.presets[127]
    assert (verse.name, song.name) == ("Verse", 'Café "E♭" #2')
    assert song.applied_to(Settings()) == Settings().changed(SONG)
    recalled = verse.applied_to(Settings().changed(SONG))
    assert [recalled[name] for name in ("retune_ms", "amount", "scale")] == [120, 100, "minor"]
    assert store.fault is None


def test_a_format_1_store_opens_with_its_values_and_is_left_alone(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "state")
    store = open_store(folder)
    assert_holds_the_samples_presets(store)
    assert store.state == PedalState(Settings().changed(SONG | RIG), 127, locked=True)
    assert [store.presets[slot] for slot in range(2, len(FACTORY_PRESETS))] == list(FACTORY_PRESETS[2:])
    store.close()
    assert (folder / "store-a").read_bytes() == (FORMAT_1 / "store-a").read_bytes()


def test_a_format_1_export_imports_with_its_values():
    open_store().import_presets(FORMAT_1 / "presets.toml")
    assert_holds_the_samples_presets(open_store())


def settings_stored_before_harmony(tmp_path):
    """The last state, and two presets as chosen in the middle of a song with harmony."""
    store = open_store(shutil.copytree(FORMAT_1, tmp_path / "state"))
    in_harmony = Settings().changed({"voice1": "+3rd", "lead_db": "off", "shifter": "psola", "detector": "gibson"})
    store.close()
    return store.state.settings, *(store.presets[slot].applied_to(in_harmony) for slot in (1, 127))


def test_what_was_stored_before_harmony_means_a_lead_alone_by_the_first_methods(tmp_path):
    stored = settings_stored_before_harmony(tmp_path)
    for settings in stored:
        assert {name: settings.text(name) for name in PLAIN_LEAD} == PLAIN_LEAD
    assert is_bypassed(stored[0])


def test_what_was_stored_before_harmony_sounds_as_a_lead_alone(tmp_path):
    sung = sing()[: RATE_HZ * 9 // 10]  # ends in mid-note, while a voice would be singing
    # The flat A passes as sung, goes all the way to A, or goes 90% of the way to the A flat of E flat minor.
    for settings, pitch_cents in zip(settings_stored_before_harmony(tmp_path), (5660, 5700, 5606), strict=True):
        engine, played = load_engine(RATE_HZ), np.empty_like(sung)
        engine.set_patch(build_patch(settings.changed({"a4_hz": "440"})))
        engine.process(sung, played)
        assert held_pitch_cents(played) == pytest.approx(pitch_cents, abs=4)
        assert np.std(played) == pytest.approx(np.std(sung), rel=0.05)
        assert not any(engine.meters.voice_notes)
