"""`presets export -` and `presets import -`."""

from testkit.command_line import COMMAND, run_process

SONG = '[preset.20]\nname = "Song"\nretune_ms = 35\n'


def test_presets_go_in_and_out_through_pipes(tmp_path):
    assert run_process(*COMMAND, "presets", "import", "-", input=SONG, cwd=tmp_path).returncode == 0
    piped = run_process(*COMMAND, "presets", "export", "-", cwd=tmp_path)
    assert not list(tmp_path.iterdir())
    run_process(*COMMAND, "presets", "export", "./-", cwd=tmp_path)
    assert SONG in piped.stdout
    assert piped.stdout == (tmp_path / "-").read_text(encoding="utf-8")


def test_a_mistake_in_piped_presets_names_standard_input():
    done = run_process(*COMMAND, "presets", "import", "-", input=SONG.replace("35", "soon"))
    assert done.returncode == 1
    assert done.stderr.startswith("stomptune: standard input, line 3:")
