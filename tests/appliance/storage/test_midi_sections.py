import json
import re
import shutil

import pytest

from stomptune.appliance.midi import device_name
from stomptune.appliance.midi.binding import Binding, Control
from stomptune.appliance.midi.midi_setup import MidiSetup
from stomptune.appliance.storage.preset_file import read_preset_file
from stomptune.appliance.storage.store import open_store
from stomptune.appliance.storage.store_format import Contents, encode
from stomptune.support.errors import UserError
from testkit.player import player_fixture  # noqa: F401
from tools import midi_page

SETUP = MidiSetup(
    (
        Binding(Control(11), "voice1_db", "knob", "off", "-3"),
        Binding(Control(11), "retune_ms", "knob", "80"),
        Binding(Control(12), "wah", "endless", "shut"),
        Binding(Control(64, 'Né "49".2', 16), "harmony", "momentary"),
        Binding(Control(80), "next_preset"),
    ),
    {"Oxygen 61": "ignore", "pads": "later"},
)


def typed(tmp_path, text):
    (tmp_path / "typed.toml").write_text(text, encoding="utf-8")
    return tmp_path / "typed.toml"


def store_with(folder, setup):
    store = open_store(folder)
    store.change_midi_setup(lambda stored: stored.overlaid(setup))
    store.close()
    return store


def test_the_setup_survives_export_and_a_reflash(tmp_path):
    store_with(tmp_path / "old", SETUP).export_presets(tmp_path / "presets.toml")
    open_store(tmp_path / "new").import_presets(tmp_path / "presets.toml")
    assert open_store(tmp_path / "new").midi_setup == SETUP


def test_a_running_pedal_takes_an_import_and_keeps_what_it_does_not_name(player, tmp_path):
    player.midi("B0 6B 0A").menu("MIDI", "Devices", "keys", "Undo and ignore")
    open_store(player.folder).import_presets(typed(tmp_path, "[cc.11]\nsets = amount\n"))
    assert player.wait(3).midi("B0 0B 00").settings["amount"] == 0
    assert player.stored().midi_setup.rules == {"keys": "ignore"}


def test_a_late_partition_keeps_its_setup_beside_what_was_learnt_meanwhile(tmp_path):
    store_with(tmp_path / "partition", SETUP)
    store = open_store(tmp_path / "state")
    store.change_midi_setup(lambda setup: setup.with_rule("VI25", "trust"))
    shutil.copytree(tmp_path / "partition", tmp_path / "state", dirs_exist_ok=True)
    store.close()
    assert open_store(tmp_path / "state").midi_setup == SETUP.with_rule("VI25", "trust")


def test_it_can_be_typed_loosely(tmp_path):
    text = "[CC 11]\nSets = Voice 1 dB\nas = Pedal\nfrom = mute\nto = −3 dB\nchannel = all\n"
    text += '[cc.080]\nsets = "Next preset"\n'
    text += "[device.1]\nname = oxygen  61\nrule = Ignored\n"
    setup = read_preset_file(typed(tmp_path, text)).midi
    assert (setup.bindings, setup.rule("Oxygen 61")) == ((SETUP.bindings[0], SETUP.bindings[-1]), "ignore")


def test_the_manuals_example_imports(tmp_path):
    example = re.search(r"```toml\n(.*?)```", midi_page.render_page(), re.DOTALL)[1]
    assert len(read_preset_file(typed(tmp_path, example)).midi.bindings) == 2


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[cc.120]\nsets = amount", r"line 2: .*\[cc.0\] to \[cc.119\]"),
        ("[cc]\nsets = amount", r"line 2: .*\[cc.0\] to \[cc.119\]"),
        ("[cc.1]\nas = knob", "line 2: .*Add sets ="),
        ("[cc.1]\nsets = amont", "line 2: .*Did you mean amount"),
        ("[cc.1]\nsets = next_prest", "line 2: .*Did you mean next_preset"),
        ("[cc.1]\nto = 101\nsets = amount", "line 2: amount cannot be '101'"),
        ("[cc.1]\nsets = amount\nas = slider", "line 3: .*knob, momentary or toggle"),
        ("[cc.1]\nsets = amount\nchannel = 17", "line 3: .*1 to 16"),
        ("[cc.1]\nsets = amount\nform = 1", "line 3: .*Did you mean from"),
        ("[cc.1]\nsets = next_preset\nto = 1", "line 3: .*has no range"),
        ("[device.1]\nrule = ignore", "line 2: .*Add name ="),
        ("[device.1]\nname = x", "line 2: .*Add rule ="),
        ("[device.1]\nname = x\nrule = mute", "line 3: .*announce, trust, ignore or keys_only"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, text, complaint):
    with pytest.raises(UserError, match=complaint):
        read_preset_file(typed(tmp_path, text))


@pytest.mark.parametrize("name", ['"Oxygen\xa061"', "“Oxygen 61”", '"oxygen 61\u200b "'])
def test_a_pasted_name_finds_its_device(player, tmp_path, name):
    player.controller.set_keyboards(["Oxygen 61:Oxygen 61 MIDI 1 20:0"])
    player.store.import_presets(typed(tmp_path, f"[device.1]\nname = {name}\nrule = ignore\n"))
    rows = player.menu("MIDI", "Devices").screen.rows
    assert [(row.label, row.value) for row in rows] == [("Oxygen 61", "ignore"), ("Back", "")]


def test_the_work_of_an_import_grows_only_with_its_length(tmp_path, monkeypatch):
    count, compared = 300, []
    text = "".join(
        f'[device.{n}]\nname = "pad {n}"\nrule = "ignore"\n[cc.11.{n}]\nsets = "amount"\ndevice = "pad {n}"\n'
        for n in range(count)
    )
    monkeypatch.setattr(device_name, "tidy", lambda name: compared.append(name) or name)
    store = open_store(tmp_path / "pedal")
    for _ in range(2):
        store.import_presets(typed(tmp_path, text))
    assert {store.midi_setup.rule(f"pad {n}") for n in range(count)} == {"ignore"}
    assert len(store.midi_setup.bindings) == count
    assert len(compared) < 20 * count


@pytest.mark.parametrize(
    "text",
    [
        '[cc.11.later]\nsets = "next_preset"\nas = "double_tap"\n',
        '[cc.11.later]\nsets = "next_preset"\nfrom = 3\nto = 9\n',
        '[preset.20]\nname = "Speech"\n[preset.20.later]\ncorrection = "off"\n',
    ],
)
def test_a_later_use_of_a_known_name_survives_export_and_a_reflash(tmp_path, text):
    old, new = open_store(tmp_path / "old"), open_store(tmp_path / "new")
    old.import_presets(typed(tmp_path, text))
    old.export_presets(tmp_path / "presets.toml")
    new.import_presets(tmp_path / "presets.toml")
    assert new.exported() == old.exported()


def test_a_switch_from_a_file_still_toggles_once_it_is_learnt_again(player, tmp_path):
    player.store.import_presets(typed(tmp_path, '[cc.80]\nsets = "harmony"\nas = "toggle"\n'))
    player.menu("MIDI", "Learn a CC", "Harmony", "Harmony").midi("B0 50 7F").midi("B0 50 00").choose("Done")
    assert player.midi("B0 50 7F").midi("B0 50 00").settings["harmony"] == "off"
    assert player.midi("B0 50 7F", port="another").settings["harmony"] == "on"


def test_the_range_for_one_device_beats_the_range_for_any(player, tmp_path):
    text = '[cc.11]\nsets = "amount"\nto = 50\ndevice = "keys"\n[cc.11.2]\nsets = "amount"\nto = 80\n'
    player.store.import_presets(typed(tmp_path, text))
    assert player.midi("B0 0B 7F").settings["amount"] == 50


def test_what_a_later_release_stored_in_the_setup_is_kept(tmp_path):
    binding = {"control": {"cc": 11, "device": "", "channel": None}, "target": "amount", "mode": "knob"}
    midi = {"bindings": [binding | {"start": "", "end": "", "curve": "log"}], "rules": {}, "clock": "follow"}
    (tmp_path / "store-a").write_bytes(encode(Contents(generation=1, later_fields={"midi": midi})))
    store_with(tmp_path, MidiSetup(rules={"pads": "ignore"}))
    body = (tmp_path / "store-a").read_bytes().partition(b"\n")[2]
    assert json.loads(body)["midi"] == midi | {"rules": {"pads": "ignore"}}
