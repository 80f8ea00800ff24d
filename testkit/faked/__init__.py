"""The pedal's three processes, unchanged, each started with fake devices beneath its real drivers."""

import os
from pathlib import Path

FOLDER_VARIABLE = "STOMPTUNE_FAKED_FOLDER"


def rig_file(name: str) -> Path:
    return Path(os.environ[FOLDER_VARIABLE], name)
