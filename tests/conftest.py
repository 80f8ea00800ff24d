import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder that holds `audio/` and `formats/`."""
    folder = os.environ.get("STOMPTUNE_SHARED")
    if not folder:
        pytest.skip("set STOMPTUNE_SHARED to the folder that holds the recordings (audio/ and formats/)")
    return Path(folder).resolve()
