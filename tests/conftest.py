import os
from pathlib import Path

import pytest

from stomptune.appliance.engine_loader import prepare_cache
from testkit import no_skips

prepare_cache()  # before any test imports compiled code


def pytest_configure(config):
    config.pluginmanager.register(no_skips)


@pytest.fixture(scope="session")
def shared():
    """The folder that holds `audio/` and `formats/`."""
    folder = os.environ.get("STOMPTUNE_SHARED")
    if not folder:
        pytest.skip("set STOMPTUNE_SHARED to the folder that holds the recordings (audio/ and formats/)")
    return Path(folder).resolve()


def _point_at_scratch(monkeypatch, folder):
    (folder / "hardware.toml").touch()
    monkeypatch.setenv("STOMPTUNE_STATE_DIR", str(folder / "state"))
    monkeypatch.setenv("STOMPTUNE_CONFIG", str(folder / "hardware.toml"))


@pytest.fixture(scope="session", autouse=True)
def _scratch_files_for_shared_fixtures(tmp_path_factory):
    with pytest.MonkeyPatch.context() as monkeypatch:
        _point_at_scratch(monkeypatch, tmp_path_factory.mktemp("pedal"))
        yield


@pytest.fixture(autouse=True)
def _scratch_files_for_each_test(tmp_path_factory, monkeypatch):
    """No test sees the developer's presets and wiring, or another test's."""
    _point_at_scratch(monkeypatch, tmp_path_factory.mktemp("pedal"))
