import os
from pathlib import Path

import pytest

from stomptune.appliance.engine_loader import prepare_cache

prepare_cache()  # before any test imports compiled code


@pytest.fixture(scope="session")
def shared():
    """The folder that holds `audio/` and `formats/`."""
    folder = os.environ.get("STOMPTUNE_SHARED")
    if not folder:
        pytest.skip("set STOMPTUNE_SHARED to the folder that holds the recordings (audio/ and formats/)")
    return Path(folder).resolve()
