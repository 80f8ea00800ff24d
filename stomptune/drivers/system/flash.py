"""A folder of small files on an SD card."""

import contextlib
import errno
import fcntl
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Protocol

from stomptune.support.small_file import read_small_file

LARGEST_FLASH_FILE_BYTES = 8 << 20  # a save holds three copies at once, and the data partition has 64 MB
_LOCK_PATIENCE_SECONDS = 10.0
_LOCK_RETRY_SECONDS = 0.02


class Flash(Protocol):
    """Any call can be slow or raise OSError. A power cut can leave the file being written in any state."""

    def read(self, name: str) -> bytes | None:
        """None if there is no such file. One over LARGEST_FLASH_FILE_BYTES cannot be read."""

    def write(self, name: str, content: bytes) -> None: ...

    def set_aside(self, name: str) -> None:
        """Renames the file to the first free `NAME.damaged-N`."""

    def locked(self) -> contextlib.AbstractContextManager[None]:
        """Keeps other writers out. Every write goes inside this."""


class FolderFlash:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def read(self, name: str) -> bytes | None:
        try:
            return read_small_file(self._folder / name, LARGEST_FLASH_FILE_BYTES)
        except (FileNotFoundError, NotADirectoryError):
            return None

    def write(self, name: str, content: bytes) -> None:
        temporary = self._folder / f"{name}.part"
        temporary.unlink(missing_ok=True)  # left by a power cut, perhaps under another owner
        try:
            with temporary.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(self._folder / name)
        finally:
            temporary.unlink(missing_ok=True)
        _sync_folder(self._folder)

    def set_aside(self, name: str) -> None:
        number = 1
        while os.path.lexists(kept := self._folder / f"{name}.damaged-{number}"):
            number += 1
        (self._folder / name).rename(kept)
        _sync_folder(self._folder)

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        missing = [folder for folder in (self._folder, *self._folder.parents) if not folder.exists()]
        self._folder.mkdir(parents=True, exist_ok=True)
        for folder in missing:
            _sync_folder(folder.parent)
        with _opened(self._folder) as descriptor:
            _wait_for_lock(descriptor)
            yield


def _wait_for_lock(descriptor: int) -> None:
    deadline = time.monotonic() + _LOCK_PATIENCE_SECONDS
    while True:
        try:
            return fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() > deadline:
                raise
            time.sleep(_LOCK_RETRY_SECONDS)


def _sync_folder(folder: Path) -> None:
    with _opened(folder) as descriptor:
        try:
            os.fsync(descriptor)
        except OSError as error:
            if error.errno != errno.EINVAL:  # some file systems cannot sync a folder
                raise


@contextlib.contextmanager
def _opened(folder: Path) -> Iterator[int]:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)
