"""Reads a file that ought to be small, whatever it turns out to be."""

import errno
from pathlib import Path

from stomptune.support.standard_streams import STANDARD_STREAM, open_input

LARGEST_FILE_BYTES = 1 << 20


def read_small_file(path: Path) -> bytes:
    """Never waits on a pipe other than `-`, and never reads more than the limit."""
    if path != STANDARD_STREAM and path.is_fifo():
        raise OSError(errno.ESPIPE, "it is a pipe")
    with open_input(path) as file:
        content = file.read(LARGEST_FILE_BYTES + 1)
    if len(content) > LARGEST_FILE_BYTES:
        raise OSError(errno.EFBIG, "it is over 1 MB")
    return content
