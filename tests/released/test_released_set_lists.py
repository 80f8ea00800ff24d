"""The first files with set lists. Never regenerate them: every later release must read them as they are."""

import shutil
from pathlib import Path

import pytest

from stomptune.appliance.settings.presets import Preset
from stomptune.appliance.settings.set_lists import DEFAULT_SOUND, Place, SetList, Song, Step
from stomptune.appliance.storage.store import open_store

FORMAT_2 = Path(__file__).with_name("format2")
VERSE, CHORUS = Step("verse", 1, {"harmony": "off"}), Step("chorus", 8, {"harmony": "on"})
LAST_CHORUS = Step("last chorus", 8, {"harmony": "on", "key": "F#", "scale": "minor"})
HARBOUR = Song("Harbour Lights", {"key": "E", "scale": "minor", "tempo_bpm": "96"}, (VERSE, CHORUS, VERSE, LAST_CHORUS))
WALTZ = Song("Café Waltz", {"key": "G", "scale": "major", "tempo_bpm": "132.5"}, (Step("", 19),))
ENCORE_STEPS = (Step("intro", DEFAULT_SOUND, {"retune_ms": "5"}), Step("up a tone", 39, {"key": "E"}))
SET_LISTS = {
    0: SetList("Friday", (HARBOUR, WALTZ)),
    15: SetList("Encores", (Song("Last Orders", {"key": "D", "scale": "dorian"}, ENCORE_STEPS),)),
}
WARM = Preset("Warm", {"retune_ms": "80"})


def test_a_store_with_set_lists_opens_at_its_place_and_is_left_alone(tmp_path):
    folder = shutil.copytree(FORMAT_2, tmp_path / "state")
    store = open_store(folder)
    assert (store.set_lists, store.presets[19], store.fault) == (SET_LISTS, WARM, None)
    assert store.state.place == Place(0, 0, 2)
    store.close()
    assert (folder / "store-a").read_bytes() == (FORMAT_2 / "store-a").read_bytes()


@pytest.mark.parametrize("name", ["presets.toml", "typed.toml"])
def test_a_version_2_file_imports_with_its_set_lists(name):
    open_store().import_presets(FORMAT_2 / name)
    assert (open_store().set_lists, open_store().presets[19]) == (SET_LISTS, WARM)
