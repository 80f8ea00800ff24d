"""The pedal in a window: the real controls, screens and engine behind a drawn panel."""

import os
import sys
from contextlib import suppress

from stomptune.support.errors import UserError
from stomptune.support.extras import install_line, require


def tell(message: str) -> None:
    if message:
        with suppress(OSError):  # the terminal may have closed before the window
            print(f"stomptune: {message}", file=sys.stderr)


def require_pygame() -> None:
    """Call this before importing any module that draws or plays."""
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")  # or importing it prints a greeting
    if not getattr(require("pygame", "sim"), "IS_CE", False):
        raise UserError(f"the simulator needs pygame-ce, not pygame; uninstall both, then run: {install_line('sim')}")
