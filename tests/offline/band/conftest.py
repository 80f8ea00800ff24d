import pytest

from stomptune.cli.main import main


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Gives the exit status, the output and the complaints of a command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run_command(words):
        capfd.readouterr()
        try:
            status = main(words.split())
        except SystemExit as ending:
            status = ending.code
        return status, *capfd.readouterr()

    return run_command
