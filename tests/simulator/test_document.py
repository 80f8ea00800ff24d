"""Opening and saving a presets file, with nothing lost and nothing mixed."""

import shutil
from contextlib import closing
from pathlib import Path

import pygame
import pytest

from stomptune.appliance.settings.presets import Preset
from stomptune.appliance.settings.set_lists import Place
from stomptune.appliance.storage.pedal_state import PedalState
from stomptune.appliance.storage.preset_file import read_preset_file
from stomptune.appliance.storage.sound_names import own_presets
from stomptune.simulator import layout
from stomptune.simulator.document import Document
from stomptune.simulator.file_art import file_status
from stomptune.support.errors import UserError
from stomptune.support.paths import state_folder
from tests.simulator.events import click, shortcut, tap, typed

TYPED = '# for Friday\n[rig]\na4_hz = 442\n[preset.20]\nname = "Mine"\n'


@pytest.fixture
def show(tmp_path):
    path = tmp_path / "gig" / "show.toml"
    path.parent.mkdir()
    path.write_text(TYPED)
    return path


def add(document, name):
    document.store.save_preset(50, Preset(name, {}))


def own_names(path):
    return [preset.name for preset in own_presets(read_preset_file(path).presets).values()]


def beside(path):
    return sorted(each.name for each in path.parent.iterdir() if each != path)


def drop(path):
    return [pygame.Event(pygame.DROPFILE, file=str(path))]


def test_a_dropped_file_is_edited_and_saved_apart_from_the_simulators_own_presets(open_desk, show):
    desk = open_desk()
    add(desk.document, "Old")
    desk.do(drop(show))
    assert file_status(desk.document)[0] == "saved"
    desk.start_renaming("Mine")
    desk.do([*typed("Ours"), *tap("RETURN")])
    assert file_status(desk.document)[0] == "unsaved changes"
    desk.do(click(layout.SAVE_BUTTON.center))
    assert file_status(desk.document)[0] == "saved"
    assert (own_names(show), read_preset_file(show).rig) == (["Ours"], {"a4_hz": "442"})
    with closing(Document()) as own:
        assert (own.store.presets[50].name, own.store.exported().rig) == ("Old", {})
        assert 19 not in own.store.presets


def test_a_typed_file_is_kept_once_however_often_it_is_saved(show):
    with closing(Document(show)) as document:
        document.save()
        assert show.read_text() == TYPED
    for session in "ab":
        with closing(Document(show)) as document:
            for number in "12":
                add(document, session + number)
                document.save()
    assert (own_names(show), beside(show)) == (["Mine", "b2"], ["show.kept.toml"])
    assert show.with_name("show.kept.toml").read_text() == TYPED


def test_a_file_changed_on_disk_is_noticed_and_kept(open_desk, show):
    show.unlink()
    desk = open_desk(show)
    assert file_status(desk.document)[0] == "not saved yet"
    desk.do(shortcut("S"))
    show.write_text(TYPED)
    desk.do([], after_seconds=2)
    assert file_status(desk.document)[0] == "changed on disk"
    desk.do(shortcut("S"))
    assert show.read_text() == TYPED
    add(desk.document, "New")
    assert "changed on disk" in desk.document.save()
    assert (own_names(show), show.with_name("show.kept.toml").read_text()) == (["New"], TYPED)


def test_a_mistake_names_its_line_and_a_good_reload_rescues_what_was_unsaved(open_desk, show, capsys):
    desk = open_desk(show)
    add(desk.document, "New")
    show.write_text(TYPED + "retune_ms = fast\n")
    desk.do(shortcut("R"))
    assert "show.toml, line 6" in capsys.readouterr().err
    assert (desk.names[-2:], beside(show)) == (["Mine", "New"], [])
    show.write_text('[preset.21]\nname = "Other"\n')
    desk.do(click(layout.RELOAD_BUTTON.center))
    assert "Mine" not in desk.names
    assert (desk.names[-1], desk.scene.controller.state.settings["a4_hz"]) == ("Other", 440)
    assert own_names(show.with_name("show.unsaved.toml")) == ["Mine", "New"]


def test_each_quit_keeps_its_unsaved_changes_and_the_next_opening_says_so(show):
    for name in ("First", "Second"):
        with closing(Document(show)) as document:
            add(document, name)
    assert [own_names(show.with_name(name))[-1] for name in beside(show)] == ["Second", "First"]
    with closing(Document(show)) as document:
        assert "show.unsaved-2.toml" in document.greeting
    assert show.read_text() == TYPED


def test_when_the_place_cannot_be_written_the_changes_go_elsewhere(show):
    with closing(Document(show)) as document:
        shutil.rmtree(show.parent)  # as when a card is pulled out
        for name in ("New", "Newer"):
            add(document, name)
            with pytest.raises(UserError, match=r"cannot write.*show\.unsaved\.toml"):
                document.save()
    [rescued] = (state_folder() / "simulator").iterdir()
    assert own_names(rescued) == ["Mine", "Newer"]


def test_with_no_file_open_save_takes_a_free_name_and_goes_on_using_it(open_desk, capsys):
    desk = open_desk()
    Path("presets.toml").write_text(TYPED)
    for name in ("New", "Newer"):
        add(desk.document, name)
        desk.do(shortcut("S"))
    assert str(Path("presets-2.toml").absolute()) in capsys.readouterr().err
    assert {path.name: own_names(path) for path in Path().glob("*.toml")} == {
        "presets.toml": ["Mine"],
        "presets-2.toml": ["Newer"],
    }


@pytest.mark.parametrize("name", ["take.wav", "folder", "gone\udcff 🎤.toml"])
def test_dropping_something_else_changes_nothing(open_desk, show, name, capfd):
    desk = open_desk(show)
    Path("take.wav").write_bytes(b"RIFF\0\xff\xfe" * 99)
    Path("folder").mkdir()
    desk.do(drop(name))
    assert "warning" in capfd.readouterr().err
    assert (desk.document.path, desk.names[-1]) == (show, "Mine")


def test_a_reload_goes_on_from_the_same_song_wherever_it_has_been_moved(show):
    one, two = '[[song]]\nname = "One"\nkey = "G"\n', '[[song]]\nname = "Two"\nkey = "D"\n'
    show.write_text(f'[list.1]\nname = "Friday"\n{one}{two}')
    with closing(Document(show)) as document:
        show.write_text(f'[list.1]\nname = "Friday"\n{two}{one}')
        document.reload(PedalState(place=Place(0, 1)))
        assert (document.store.state.place, document.store.state.settings["key"]) == (Place(0, 0), "D")


def test_a_file_as_large_as_long_set_lists_make_it_is_watched_like_any_other(show):
    show.write_text(TYPED + f"#{'x' * 99}\n" * 11_000)
    with closing(Document(show)) as document:
        assert not document.is_new
        show.write_text(show.read_text() + "# more\n")
        document.look_at_disk()
        assert document.differs_on_disk
