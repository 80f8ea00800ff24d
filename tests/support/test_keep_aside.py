import pytest

from stomptune.support.keep_aside import keep_aside


def test_each_file_gets_a_name_of_its_own(tmp_path):
    take = tmp_path / "take.wav"
    for text in "abc":
        take.write_text(text)
        assert keep_aside(take).read_text() == text
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "take.kept.wav": "a",
        "take.kept-2.wav": "b",
        "take.kept-3.wav": "c",
    }


def test_a_broken_link_is_not_a_free_name(tmp_path):
    (tmp_path / "take.kept.wav").symlink_to("gone")
    (tmp_path / "take.wav").write_text("a")
    assert keep_aside(tmp_path / "take.wav").name == "take.kept-2.wav"


def test_a_link_stays_and_its_target_moves(tmp_path):
    (tmp_path / "real.wav").write_text("a")
    (tmp_path / "link.wav").symlink_to("real.wav")
    assert keep_aside(tmp_path / "link.wav") == tmp_path / "real.kept.wav"
    assert (tmp_path / "link.wav").is_symlink()


def test_the_longest_name_is_shortened(tmp_path):
    take = tmp_path / ("é" * 125 + ".wav")
    take.write_text("a")
    assert keep_aside(take).read_text() == "a"


def test_a_failure_leaves_nothing(tmp_path):
    with pytest.raises(FileNotFoundError):
        keep_aside(tmp_path / "missing.wav")
    assert not list(tmp_path.iterdir())
