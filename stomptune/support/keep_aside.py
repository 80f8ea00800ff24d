"""Moves a file out of the way of a new one, so that neither is lost."""

import itertools
import os
from contextlib import suppress
from pathlib import Path

# With the longest mark, a name stays under the 255 bytes that file systems allow.
_LONGEST_NAME_BYTES = 235


def _name_beside(path: Path, number: int) -> Path:
    stem = path.stem
    while stem and len(os.fsencode(stem + path.suffix)) > _LONGEST_NAME_BYTES:
        stem = stem[:-1]
    mark = "kept" if number == 1 else f"kept-{number}"
    return path.with_name(f"{stem}.{mark}{path.suffix}")


def _claim_free_name(path: Path) -> Path:
    for number in itertools.count(1):
        name = _name_beside(path, number)
        with suppress(FileExistsError):
            # A rename replaces silently, and FAT has no hard links, so an empty file holds the name.
            name.touch(exist_ok=False)
            break
    return name


def keep_aside(path: Path) -> Path:
    """Renames `take.wav` to `take.kept.wav`, or `take.kept-2.wav` and so on, and returns that path.

    Of a symbolic link it moves the target, which is what `safe_output` would replace.
    On an OSError nothing has changed.
    """
    if path.is_symlink():
        path = Path(os.path.realpath(path))
    kept = _claim_free_name(path)
    try:
        path.replace(kept)
    except OSError:
        with suppress(OSError):
            kept.unlink()
        raise
    return kept
