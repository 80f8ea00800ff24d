"""Where a result goes: to standard output, or to a file, without destroying one that stomptune did not write.

Not every format has tags, editors keep them, and memory cards have no extended attributes. So the outputs
are known by a list of fingerprints in the cache folder. Losing that list only keeps a file too many.
"""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from stomptune.appliance.compile_cache import choose_folder
from stomptune.offline.terminal import warn
from stomptune.support.errors import UserError
from stomptune.support.keep_aside import keep_aside
from stomptune.support.safe_output import safe_output, write_error
from stomptune.support.scratch import scratch_error
from stomptune.support.standard_streams import STANDARD_STREAM, whole_standard_output

MOST_REMEMBERED = 20_000
_FINGERPRINT_BYTES = 16
_SAMPLED_BYTES = 1 << 14


def _list_path() -> Path:
    return choose_folder("outputs") / "fingerprints"


def _fingerprint(path: Path) -> bytes:
    """Changes when the file is moved or edited. Some content counts too, because FAT's clock ticks every 2 s."""
    with path.open("rb") as file:
        status = os.fstat(file.fileno())
        digest = hashlib.sha256(repr((os.path.realpath(path), status.st_size, status.st_mtime_ns)).encode())
        for offset in (0, status.st_size // 2):
            digest.update(os.pread(file.fileno(), _SAMPLED_BYTES, offset))
    return digest.digest()[:_FINGERPRINT_BYTES]


def _remember(path: Path) -> None:
    with suppress(OSError), _list_path().open("ab+") as file:
        if file.tell() >= MOST_REMEMBERED * _FINGERPRINT_BYTES:
            file.seek(-(MOST_REMEMBERED // 2) * _FINGERPRINT_BYTES, os.SEEK_END)
            newest = file.read()
            file.truncate(0)
            file.write(newest)
        file.write(_fingerprint(path))


def _is_worth_keeping(path: Path) -> bool:
    if not path.exists() or not path.stat().st_size:  # mktemp leaves an empty file
        return False
    try:
        return _fingerprint(path) not in _list_path().read_bytes()
    except OSError:
        return True


@contextmanager
def _others_file_kept(path: Path) -> Iterator[None]:
    if not _is_worth_keeping(path):
        yield
        return
    original = Path(os.path.realpath(path))
    kept = keep_aside(path)
    try:
        yield
    finally:
        if not original.exists():  # the new file did not arrive
            with suppress(OSError):
                kept.rename(original)
        if kept.exists():
            warn(f"{path} already existed, and is kept as {kept}")


@contextmanager
def output_file(path: Path) -> Iterator[BinaryIO]:
    """A seekable, unbuffered file. Nothing changes unless the block ends without an exception."""
    if path == STANDARD_STREAM:
        with whole_standard_output() as file:
            yield file
    else:
        with safe_output(path, around_rename=_others_file_kept) as file:
            yield file
        _remember(path)


def output_error(path: Path, error: OSError) -> UserError:
    """For a failed write to the file that `output_file` gave."""
    return scratch_error(error.strerror) if path == STANDARD_STREAM else write_error(path, error)
