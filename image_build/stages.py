"""The cache of finished stages. A stage is a folder, named after a hash of all that it was made from."""

import contextlib
import fcntl
import hashlib
import os
import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from image_build.errors import BuildError

_UNFINISHED = ".part"
_NEARLY_FULL_BYTES = 50 * 2**20


def fingerprint(inputs: Iterable[str | Path]) -> str:
    """A string counts as it is; a file or folder by its names, contents and execute bits, wherever it lies."""
    digest = hashlib.sha256()
    for item in inputs:
        if isinstance(item, str):
            digest.update(f"{item}\0".encode())
            continue
        for path in sorted(item.rglob("*")) if item.is_dir() else [item]:
            name = path.relative_to(item.parent)
            if not path.is_dir() and "__pycache__" not in name.parts:
                digest.update(f"{name}\0{path.stat().st_mode & 0o100}\0".encode() + path.read_bytes() + b"\0")
    return digest.hexdigest()[:16]


class Stages:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """One build at a time. It first clears what a build that was killed outright left."""
        self.folder.mkdir(parents=True, exist_ok=True)
        with (self.folder / "lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                print("Waiting for another build to end", flush=True)
                fcntl.flock(lock, fcntl.LOCK_EX)
            for leftover in self.folder.glob(f"*{_UNFINISHED}"):
                shutil.rmtree(leftover)
            yield

    def path(self, name: str, inputs: Iterable[str | Path]) -> Path:
        return self.folder / f"{name}-{fingerprint(inputs)}"

    def get(self, name: str, inputs: Iterable[str | Path], make: Callable[[Path], None], keep: int = 1) -> Path:
        """The stage's folder. If there is none, `make` fills an empty one, which gets its name only when whole."""
        finished = self.path(name, inputs)
        if finished.exists():
            print(f"{name}: cached", flush=True)
        else:
            self._make(name, finished, make)
        os.utime(finished)
        versions = sorted(self.folder.glob(f"{name}-{'?' * 16}"), key=lambda path: path.stat().st_mtime_ns)
        for old in [path for path in versions if path != finished][::-1][keep - 1 :]:
            shutil.rmtree(old.rename(old.with_suffix(_UNFINISHED)))  # so that half of it never passes for a stage
        return finished

    def _make(self, name: str, finished: Path, make: Callable[[Path], None]) -> None:
        print(f"{name}: building", flush=True)
        started = time.monotonic()
        unfinished = finished.with_suffix(_UNFINISHED)
        try:
            unfinished.mkdir(parents=True)
            make(unfinished)
            unfinished.rename(finished)
        except (BuildError, OSError) as error:
            full = shutil.disk_usage(self.folder).free < _NEARLY_FULL_BYTES
            raise BuildError(f"the {name} stage failed{' on a full disk' if full else ''}: {error}") from None
        finally:
            shutil.rmtree(unfinished, ignore_errors=True)
        print(f"{name}: done in {time.monotonic() - started:.0f} s", flush=True)


def point(link: Path, target: Path) -> None:
    """Makes or moves a symbolic link in one step."""
    fresh = link.with_name(f".{link.name}.new")
    fresh.unlink(missing_ok=True)
    fresh.symlink_to(os.path.relpath(target, link.parent))
    fresh.replace(link)
