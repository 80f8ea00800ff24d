"""Writes a file under a temporary name and renames it, so that a failure changes nothing."""

import errno
import os
import secrets
import stat
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO

from stomptune.support.errors import UserError

_MENDS = {
    errno.ENOENT: "create its folder first",
    errno.ENOSPC: "free some space or choose another disk",
    errno.EDQUOT: "free some space or choose another disk",
    errno.EFBIG: "choose another disk, or a smaller format such as .flac",
    errno.ENAMETOOLONG: "choose a shorter name",
}


def write_error(path: Path, error: OSError) -> UserError:
    mend = _MENDS.get(error.errno or 0, "choose a place that you can write to")
    return UserError(f"cannot write {path}: {error.strerror or error}; {mend}")


def _mode_of_replaced_file(path: Path) -> int | None:
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return None
    if not stat.S_ISREG(mode):
        kind = "a folder" if stat.S_ISDIR(mode) else "a device or pipe"
        raise UserError(f"cannot write {path}: it is {kind}; name a file")
    if not os.access(path, os.W_OK):  # a rename would ignore this protection
        raise UserError(f"cannot write {path}: it is read-only; make it writable or choose another name")
    return stat.S_IMODE(mode)


@contextmanager
def _reported_as_write_error(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise write_error(path, error) from None


@contextmanager
def safe_output(
    path: Path, around_rename: Callable[[Path], AbstractContextManager[object]] = nullcontext
) -> Iterator[BinaryIO]:
    """An unbuffered file that becomes `path` if the block ends without an exception."""
    final = Path(os.path.realpath(path))  # write through a symbolic link, not over it
    temporary = final.parent / f".stomptune-{secrets.token_hex(6)}.part"
    try:
        with _reported_as_write_error(path):
            replaced_mode = _mode_of_replaced_file(path)
            file = temporary.open("xb+", buffering=0)
        with file:
            yield file
            if replaced_mode is not None:
                with suppress(OSError):  # FAT has no modes
                    temporary.chmod(replaced_mode)
                with _reported_as_write_error(path):
                    os.fsync(file.fileno())  # or a power cut could lose both the old file and the new
        with _reported_as_write_error(path), around_rename(path):
            temporary.replace(final)
    finally:
        with suppress(OSError):
            temporary.unlink()
