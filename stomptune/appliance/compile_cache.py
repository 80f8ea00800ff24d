"""The folder where numba keeps compiled code: choosing it, mending it and clearing out old ones."""

import contextlib
import hashlib
import io
import json
import os
import pickletools
import re
import shutil
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator
from pathlib import Path

_FOLDER_NAME = re.compile(r"engine-[0-9a-f]{16}")
_CHECKSUMS_NAME = "checksums.json"
_KEEP_NEWEST = 3
_KEEP_SECONDS = 24 * 3600


def folder_name(sources: Path, site_packages: Path | None = None) -> str:
    """A name that changes with any source file and with rocket-fft: numba misses changes to a callee in another file.

    With `site_packages`, it is the name that another installation would choose.
    """
    digest = hashlib.sha256(_rocket_fft_version(site_packages).encode() + b"\0")
    for path in sorted(sources.rglob("*.py")):
        digest.update(path.relative_to(sources).as_posix().encode() + b"\0" + path.read_bytes() + b"\0")
    return f"engine-{digest.hexdigest()[:16]}"


def choose_folder(name: str) -> Path:
    """A writable folder. numba needs one even to read, so a read-only cache is copied to a temporary one."""
    preferred = _preferred_root() / name
    if _claim(preferred):
        return preferred
    fallback = _private_temporary_root() / name
    fallback.mkdir(exist_ok=True)
    if not (fallback / _CHECKSUMS_NAME).exists():
        with contextlib.suppress(OSError):
            for path in (*_compiled_files(preferred), preferred / _CHECKSUMS_NAME):
                copy = fallback / path.relative_to(preferred)
                copy.parent.mkdir(exist_ok=True)
                shutil.copyfile(path, copy)
    return fallback


@contextlib.contextmanager
def checked(folder: Path) -> Iterator[None]:
    """Load or compile inside this. Damaged files go first, because bad machine code crashes instead of raising."""
    with _locked(folder):
        recorded = _read_checksums(folder)
        for path in _compiled_files(folder):
            if not _is_intact(path, recorded.get(path.relative_to(folder).as_posix())):
                path.unlink(missing_ok=True)
        yield
        with contextlib.suppress(OSError):
            found = {p.relative_to(folder).as_posix(): zlib.crc32(p.read_bytes()) for p in _compiled_files(folder)}
            if found != recorded:
                (folder / _CHECKSUMS_NAME).write_text(json.dumps(found))


def prune_siblings(folder: Path) -> None:
    """Remove other versions' caches, sparing recent ones: another install may be running on them."""
    with contextlib.suppress(OSError):
        others = [path for path in folder.parent.iterdir() if _FOLDER_NAME.fullmatch(path.name) and path != folder]
        others.sort(key=lambda path: path.stat().st_mtime, reverse=True)
        for path in others[_KEEP_NEWEST:]:
            if time.time() - path.stat().st_mtime > _KEEP_SECONDS:
                shutil.rmtree(path, ignore_errors=True)


def _rocket_fft_version(site_packages: Path | None) -> str:
    """From pip's records, because importing it would load numba before the folder is chosen."""
    from importlib import metadata  # slow to import, and numba is about to anyway

    found = metadata.distributions(name="rocket-fft", path=[str(site_packages)] if site_packages else sys.path)
    return next((distribution.version for distribution in found), None) or ""


def _preferred_root() -> Path:
    if chosen := os.environ.get("STOMPTUNE_CACHE_DIR"):
        return Path(chosen).absolute()
    try:
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "stomptune"
    except RuntimeError:  # a user with no home
        return _private_temporary_root()


def _claim(folder: Path) -> bool:
    """Whether the folder is writable. Trying also marks it as recently used."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        os.utime(folder)
    except OSError:
        return False
    return True


def _private_temporary_root() -> Path:
    """The cache holds code that we run, so a folder that anyone else can write to will not do."""
    if sys.platform != "win32":
        root = Path(tempfile.gettempdir()) / f"stomptune-cache-{os.getuid()}"
        with contextlib.suppress(OSError):
            root.mkdir(mode=0o700, exist_ok=True)
            found = root.lstat()
            if found.st_uid == os.getuid() and not found.st_mode & 0o077:
                return root
    return Path(tempfile.mkdtemp(prefix="stomptune-cache-"))


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Processes that start together compile once: the others wait, then load the result."""
    with (folder / "lock").open("a") as file:
        if sys.platform != "win32":
            import fcntl

            with contextlib.suppress(OSError):  # some network file systems have no locks
                fcntl.flock(file, fcntl.LOCK_EX)
        yield


def _compiled_files(folder: Path) -> list[Path]:
    return sorted(folder.glob("*/*.nb[ic]"))


def _read_checksums(folder: Path) -> dict[str, int]:
    try:
        return dict(json.loads((folder / _CHECKSUMS_NAME).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _is_intact(path: Path, checksum: int | None) -> bool:
    try:
        content = path.read_bytes()
        if checksum is not None:
            return zlib.crc32(content) == checksum
        # Never recorded, as after a power cut in mid-compile. An index is two pickles, a data file one.
        stream = io.BytesIO(content)
        for _ in range(2 if path.suffix == ".nbi" else 1):
            list(pickletools.genops(stream))
    except (OSError, ValueError):
        return False
    return True
