"""Reads a file that ought to be small, whatever it turns out to be."""

import errno
from pathlib import Path

from stomptune.support.standard_streams import STANDARD_STREAM, open_input

LARGEST_FILE_BYTES = 1 << 20


def read_small_file(path: Path, largest_bytes: int = LARGEST_FILE_BYTES) -> bytes:
    """Never waits on a pipe other than `-`, and never reads more than the limit."""
    if path != STANDARD_STREAM and path.is_fifo():
        raise OSError(errno.ESPIPE, "it is a pipe")
    with open_input(path) as file:
        content = file.read(largest_bytes + 1)
    if len(content) > largest_bytes:
        raise OSError(errno.EFBIG, f"it is over {largest_bytes >> 20} MB")
    return content
