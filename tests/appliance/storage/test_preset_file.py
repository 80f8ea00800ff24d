import tomllib

import pytest

from stomptune.appliance.settings.presets import Preset
from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.store import PedalState, open_store
from stomptune.cli.main import main
from stomptune.support.paths import state_folder

GOOD = '[preset.9]\nname = "Café"\nkey = "F#"\nretune_ms = 5\n'
CAFE = Preset("Café", {"key": "F#", "retune_ms": "5"})


@pytest.fixture
def path(tmp_path):
    return tmp_path / "presets.toml"


@pytest.mark.parametrize(
    "name", ["", " 007 ", "true", "2024-01-02", 'a"\n[preset.1]\\', "\x1b[2J\0\x7f", "\u2028🎤\U000e0001", "{0} %s #"]
)
def test_any_name_stays_text(path, tmp_path, capsys, name):
    preset = Preset.from_settings(name, Settings().changed({"key": "A", "vibrato_hz": "6.1"}), with_scale=True)
    store = open_store(tmp_path / "other")
    store.save_preset(127, preset)
    store.export_presets(path)
    assert tomllib.loads(path.read_text("utf-8"))["preset"]["128"]["name"] == name
    assert main(["presets", "import", str(path)]) == 0
    assert open_store().presets == store.presets
    capsys.readouterr()
    assert main(["presets", "list"]) == 0
    last_line = capsys.readouterr().out.splitlines()[-1]
    assert last_line.startswith("128") and last_line.isprintable() and "key=A" in last_line


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_file_typed_in_notepad_imports(path, encoding):
    path.write_bytes('[Preset 9]\r\nNAME = "Café"\r\nKey = f# # chorus\r\nRetune_MS = 5 ms'.encode(encoding))
    assert open_store().import_presets(path) == {8: CAFE}


@pytest.mark.parametrize(
    ("tail", "message"),
    [
        (b"amount = 101", "line 5: amount cannot be '101'"),
        (b"amuont = 1", "Did you mean amount?"),
        (b"KEY = 'A'", "already set on line 3"),
        (b"correction = 'off'", "never changes"),
        (b"[preset.129]\nname = 'x'", "[preset.128]"),
        (b"[preset.09]\nname = 'x'", "sets name twice"),
        (b"[preset.2]\namount = 1", "has no name"),
        (b"[preset.2]\nname = Song #2", "line 6: Put the name in straight quotes"),
        (b'[preset.2]\nname = "cut', "line 6: Cannot read"),
        (b'[preset.2]\nname = "Caf\xe9"', "line 6: This text is not UTF-8"),
        (b"amount = " + b"[" * 1500, "line 5"),
        (b"amount = [1, 2]", "line 5: This is a list"),
        (bytes(9), "not text"),
        (b"#" * (16 << 20), "over 16 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_failed_import_is_one_line_and_changes_nothing(path, capsys, tail, message):
    path.write_bytes(GOOD.encode() + tail)
    assert main(["presets", "import", str(path)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and str(path) in line
    assert not state_folder().exists()


@pytest.mark.parametrize(("text", "message"), [("", "no presets"), ("version = 3\n" + GOOD, "Update stomptune")])
def test_an_empty_or_newer_file_is_refused(path, capsys, text, message):
    path.write_text(text, "utf-8")
    assert main(["presets", "import", str(path)]) == 1
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("pedal_looks_first", [False, True])
def test_an_import_and_a_running_pedal_keep_each_others_changes(path, pedal_looks_first):
    pedal = open_store()
    path.write_text(GOOD, "utf-8")
    assert main(["presets", "import", str(path)]) == 0
    if pedal_looks_first:
        pedal.tick(0)
        pedal.wait()
        assert pedal.presets[8] == CAFE
    pedal.save_preset(20, CAFE)
    pedal.remember(PedalState(locked=True))
    pedal.close()
    assert main(["presets", "import", str(path)]) == 0
    after = open_store()
    assert (after.presets[8], after.presets[20], after.state.locked) == (CAFE, CAFE, True)


def test_an_unreadable_store_is_not_exported_over_a_backup(path, capsys):
    path.write_text(GOOD, "utf-8")
    state_folder().mkdir()
    (state_folder() / "store-a").touch()
    assert main(["presets", "export", str(path)]) == 1
    assert "damaged" in capsys.readouterr().err
    assert path.read_text("utf-8") == GOOD


def test_an_import_that_cannot_be_saved_fails(path, capsys):
    path.write_text(GOOD, "utf-8")
    state_folder().touch()
    assert main(["presets", "import", str(path)]) == 1
    assert "was not imported" in capsys.readouterr().err


def test_an_export_restores_the_presets_after_a_factory_reset(path, capsys):
    store = open_store()
    store.save_preset(0, CAFE)
    store.flush()
    before = store.presets
    assert main(["presets", "export", str(path)]) == 0
    assert f"Exported {len(before)} presets" in capsys.readouterr().out
    store.factory_reset()
    store.close()
    assert main(["presets", "import", str(path)]) == 0
    assert 'Slot 1: "Café" replaces "hard"' in capsys.readouterr().out
    assert open_store().presets == before


def test_the_bare_command_lists_slots_from_1(capsys):
    assert main(["presets"]) == 0
    assert capsys.readouterr().out.splitlines()[0].split() == ["1", "hard", "retune_ms=0"]


def test_an_export_never_replaces_the_store(path, capsys):
    path.write_text(GOOD, "utf-8")
    open_store().import_presets(path)
    copy = state_folder() / "store-a"
    before = copy.read_bytes()
    assert main(["presets", "export", str(copy)]) == 1
    assert "own store" in capsys.readouterr().err
    assert copy.read_bytes() == before


@pytest.mark.parametrize("space", ["\xa0", "\u202f", "\u3000", "\t"])
def test_any_space_will_do_and_stays_as_it_is_within_quotes(path, space):
    path.write_text('[preset 9]\n name = "a \\" b" # it\'s mine\nkey = F#\n'.replace(" ", space), "utf-8")
    assert open_store().import_presets(path) == {8: Preset(f'a{space}"{space}b', {"key": "F#"})}
