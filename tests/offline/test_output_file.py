"""`render` destroys no file that it did not write."""

import errno
import os
from pathlib import Path

import pytest
import soundfile

from stomptune.cli.main import main
from stomptune.offline import output_file
from stomptune.support.errors import UserError
from testkit.command_line import tone


@pytest.fixture(autouse=True)
def _two_takes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    soundfile.write("a.wav", tone(435, 0.5), 44100)
    soundfile.write("b.wav", tone(300, 0.3), 44100)


def names():
    return sorted(path.name for path in Path().iterdir())


def write(name, content):
    with output_file.output_file(Path(name)) as file:
        file.write(content)


@pytest.mark.parametrize("take", ["a", "b"])
def test_a_take_that_is_named_as_the_output_survives(capfd, take):
    before = Path(f"{take}.wav").read_bytes()
    assert main(["render", "a.wav", f"{take}.wav"]) == 0
    assert Path(f"{take}.kept.wav").read_bytes() == before != Path(f"{take}.wav").read_bytes()
    assert soundfile.info(f"{take}.wav").duration == 0.5
    assert f"{take}.kept.wav" in capfd.readouterr().err


@pytest.mark.parametrize("ending", ["png", "svg", "pdf"])
def test_a_picture_survives_and_is_kept_once(capfd, ending):
    Path(f"cover.{ending}").write_text("art")
    for _ in range(2):
        assert main(["render", "a.wav", "out.wav", "--plot", f"cover.{ending}"]) == 0
    assert Path(f"cover.kept.{ending}").read_text() == "art"
    assert (len(names()), len(capfd.readouterr().err.splitlines())) == (5, 1)


@pytest.mark.parametrize("ending", ["wav", "flac", "ogg", "mp3", "au", "w64"])
def test_rendering_again_leaves_no_copies(capfd, ending):
    for amount in (100, 50, 0):
        assert main(["render", "a.wav", f"out.{ending}", "--set", f"amount={amount}"]) == 0
    assert (names(), capfd.readouterr().err) == (["a.wav", "b.wav", f"out.{ending}"], "")


def test_an_output_that_was_edited_since_survives_even_under_a_coarse_clock():
    write("out.wav", b"ours")
    status = Path("out.wav").stat()
    Path("out.wav").write_bytes(b"edit")
    os.utime("out.wav", ns=(status.st_atime_ns, status.st_mtime_ns))
    write("out.wav", b"new")
    assert Path("out.kept.wav").read_bytes() == b"edit"


def test_an_empty_file_is_not_kept():
    Path("out.wav").touch()
    write("out.wav", b"new")
    assert names() == ["a.wav", "b.wav", "out.wav"]


def test_a_link_is_written_through_and_its_target_survives():
    before = Path("b.wav").read_bytes()
    Path("link.wav").symlink_to("b.wav")
    write("link.wav", b"first")
    write("link.wav", b"second")
    assert (Path("b.kept.wav").read_bytes(), Path("b.wav").read_bytes(), len(names())) == (before, b"second", 4)


def test_a_failed_rename_puts_the_old_file_back(monkeypatch):
    before, replace = Path("b.wav").read_bytes(), Path.replace

    def fail_for_the_new_file(source, target):
        if source.suffix == ".part":
            raise OSError(errno.EIO, "Input/output error")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", fail_for_the_new_file)
    with pytest.raises(UserError, match="Input/output"):
        write("b.wav", b"new")
    assert (names(), Path("b.wav").read_bytes()) == (["a.wav", "b.wav"], before)


def test_the_list_of_outputs_forgets_the_oldest(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("STOMPTUNE_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setattr(output_file, "MOST_REMEMBERED", 4)
    for number in (0, 1, 2, 3, 4, 3, 0):
        write(f"{number}.wav", b"ours")
    assert [name for name in names() if "kept" in name] == ["0.kept.wav"]
