"""Many takes at once, into a folder."""

from pathlib import Path

import pytest
import soundfile

from stomptune.cli.main import main
from testkit.command_line import tone


@pytest.fixture(autouse=True)
def _takes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("old").mkdir()
    for name, hertz in {"a.wav": 435, "b.FLAC": 300, "c.wav": 200, "old/A.wav": 250}.items():
        soundfile.write(name, tone(hertz, 0.3), 44100)


def render(line):
    return main(["render", *line.split()])


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


@pytest.mark.parametrize(
    "line",
    [
        "a.wav b.FLAC new/tuned/ --preset hard",
        "a.wav b.FLAC --preset hard new/tuned/",
        "a.wav --preset hard b.FLAC a.wav new/tuned/",
    ],
)
def test_each_take_comes_out_as_it_would_alone(capfd, line):
    assert (render(line), render(line), capfd.readouterr().err) == (0, 0, "")
    assert names("new/tuned") == ["a.wav", "b.FLAC"]
    for name in names("new/tuned"):
        assert render(f"{name} old/alone-{name} --preset hard") == 0
        assert Path("new/tuned", name).read_bytes() == Path(f"old/alone-{name}").read_bytes()


def test_a_folder_that_exists_needs_no_slash_and_a_flag_sets_the_format():
    Path("c.wav").rename("take1.2")
    assert render("b.FLAC take1.2 old --format .mp3") == 0
    assert names("old") == ["A.wav", "b.mp3", "take1.2.mp3"]


def test_takes_rendered_into_their_own_folder_survive():
    before = Path("c.wav").read_bytes()
    assert render("a.wav c.wav .") == 0
    assert Path("c.kept.wav").read_bytes() == before


def test_a_bad_take_does_not_stop_the_others(capfd):
    assert render("a.wav missing.wav c.wav tuned/") == 1
    first, last = capfd.readouterr().err.splitlines()
    assert "missing.wav" in first and "1 of 3" in last
    assert names("tuned") == ["a.wav", "c.wav"]


def test_takes_of_one_name_are_refused_before_any_work(capfd):
    assert render("c.wav a.wav old/A.wav tuned/") == 1
    assert "a.wav and old/A.wav" in capfd.readouterr().err
    assert not Path("tuned").exists()


@pytest.mark.parametrize(
    ("line", "mention"),
    [
        ("a.wav b.FLAC c.wav", "end with a folder"),
        ("a.wav c.wav tuned/ --plot pitch.png", "one take"),
        ("a.wav out.wav --format flac", "disagrees"),
        ("a.wav tuned/ --format m4a", "wav, flac"),
        ("a.wav out.wav --sett key=G", "--sett"),
        ("a.wav out.wav --input-channel 0", "from 1"),
        ("- tuned/", "no name"),
        ("- out.wav --midi -", "both"),
        ("a.wav - --plot -", "both"),
    ],
)
def test_wrong_usage_gets_one_line_and_writes_nothing(capfd, line, mention):
    before = names(".")
    with pytest.raises(SystemExit) as exit_info:
        render(line)
    (message,) = capfd.readouterr().err.splitlines()
    assert (exit_info.value.code, mention in message, names(".")) == (2, True, before)
