"""`-` as a file name: standard input or standard output."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from stomptune.support.errors import UserError
from stomptune.support.scratch import COPY_BYTES, scratch_file, write_all

STANDARD_STREAM = Path("-")


def file_argument(text: str) -> Path:
    """Path would drop the `./` that tells a file named `-` from a stream."""
    path = Path(text)
    return path.absolute() if path == STANDARD_STREAM and text != "-" else path


def input_name(path: Path) -> str:
    return "standard input" if path == STANDARD_STREAM else str(path)


def is_pipe(path: Path) -> bool:
    """It can be read only once."""
    return path == STANDARD_STREAM or path.is_fifo()


def is_same_file(first: Path, second: Path) -> bool:
    return STANDARD_STREAM not in (first, second) and os.path.realpath(first) == os.path.realpath(second)


def open_input(path: Path) -> BinaryIO:
    if path != STANDARD_STREAM:
        return path.open("rb")
    if sys.stdin.isatty():
        raise UserError("standard input is a terminal; pipe a file in, or name one in place of -")
    return os.fdopen(os.dup(sys.stdin.fileno()), "rb")


@contextmanager
def whole_standard_output() -> Iterator[BinaryIO]:
    """A file that is sent if the block ends without an exception. Headers are finished last, which a pipe forbids."""
    if sys.stdout.isatty():
        raise UserError("standard output is a terminal; pipe or redirect it, or name a file in place of -")
    with scratch_file() as file:
        yield file
        file.seek(0)
        try:
            while content := file.read(COPY_BYTES):
                write_all(sys.stdout.fileno(), content)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise UserError(f"cannot write standard output: {error.strerror}; send it somewhere else") from None
