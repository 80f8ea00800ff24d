"""The pedal in a window: the real controls, screens and engine behind a drawn panel."""

import os

from stomptune.support.errors import UserError
from stomptune.support.extras import install_line, require


def require_pygame() -> None:
    """Call this before importing any module that draws or plays."""
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")  # or importing it prints a greeting
    if not getattr(require("pygame", "sim"), "IS_CE", False):
        raise UserError(f"the simulator needs pygame-ce, not pygame; uninstall both, then run: {install_line('sim')}")
