"""What the tests of systemd/ share."""

import os
import shutil
from pathlib import Path

import pytest

SYSTEMD = Path(__file__).parent.parent / "systemd"
SCRIPTS = SYSTEMD / "image/usr/local/lib/stomptune"
PATH = f"{os.environ['PATH']}:/usr/sbin:/sbin"


def needs(tool, package):
    return pytest.mark.skipif(not shutil.which(tool, path=PATH), reason=f"install {package}")


def with_stand_ins(folder, **scripts):
    """An environment in which these commands are shell scripts. Mounting needs root and a kernel to spare."""
    (folder / "bin").mkdir(exist_ok=True)
    for name, body in scripts.items():
        (folder / "bin" / name).write_text(f"#!/bin/sh\n{body}\n")
        (folder / "bin" / name).chmod(0o755)
    return os.environ | {"PATH": f"{folder / 'bin'}:{PATH}", "TMPDIR": str(folder)}
