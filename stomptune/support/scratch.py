"""Nameless temporary files, whose failures blame the temporary folder and not the user's file."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from stomptune.support.errors import UserError

COPY_BYTES = 1 << 20


def scratch_error(reason: object) -> UserError:
    # tempfile.gettempdir() raises when no folder is usable.
    folder = tempfile.tempdir or os.environ.get("TMPDIR") or "/tmp"
    return UserError(
        f"cannot write to the temporary folder {folder}: {reason}; free some space, or set TMPDIR to another folder"
    )


@contextmanager
def _reported_as_scratch_error() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise scratch_error(error.strerror or error) from None


def scratch_file() -> BinaryIO:
    """Unbuffered, so that closing it cannot fail."""
    with _reported_as_scratch_error():
        return tempfile.TemporaryFile(buffering=0)


def write_all(descriptor: int, content: bytes) -> None:
    rest = memoryview(content)
    while rest:
        rest = rest[os.write(descriptor, rest) :]


@contextmanager
def scratch_copy(source: BinaryIO) -> Iterator[BinaryIO]:
    """What is left of `source`. An OSError is a failure to read it."""
    with scratch_file() as copy:
        while content := os.read(source.fileno(), COPY_BYTES):
            with _reported_as_scratch_error():
                write_all(copy.fileno(), content)
        copy.seek(0)
        yield copy
