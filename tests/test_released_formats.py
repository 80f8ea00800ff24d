"""Files that a release wrote. Never regenerate them: every later release must read them as they are."""

import shutil
from pathlib import Path

from stomptune.appliance.patching import build_patch, is_bypassed
from stomptune.appliance.presets import FACTORY_PRESETS
from stomptune.appliance.settings import Settings
from stomptune.appliance.store import PedalState, open_store
from stomptune.dsp.patch import Patch

FORMAT_1 = Path(__file__).parent / "released" / "format1"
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


def test_what_was_stored_before_harmony_asks_the_engine_for_none_of_it(tmp_path):
    store = open_store(shutil.copytree(FORMAT_1, tmp_path / "state"))
    in_harmony = Settings().changed({"voice1": "+3rd", "lead_db": "off", "shifter": "psola", "detector": "gibson"})
    for settings in (store.state.settings, *(store.presets[slot].applied_to(in_harmony) for slot in (1, 127))):
        assert not any(bytes(build_patch(settings))[Patch.detector.offset :])
    assert is_bypassed(store.state.settings)
    store.close()


def test_released_factory_presets_keep_their_program_numbers():
    released = ["hard", "natural", "pop", "subtle", "vibrato", "keys", "synth"]
    released += ["third above", "trio", "octave double", "keyboard choir"]
    assert [preset.name for preset in FACTORY_PRESETS[: len(released)]] == released
