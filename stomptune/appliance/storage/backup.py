"""presets.toml on the card's FAT partition: when it may be written, and when it is read back."""

import contextlib
import hashlib
from collections.abc import Callable
from pathlib import Path

from stomptune.appliance.settings.presets import with_factory_presets
from stomptune.appliance.storage.preset_file import LARGEST_PRESET_FILE_BYTES, PresetFile, preset_file_content
from stomptune.appliance.storage.store import Store
from stomptune.drivers.system.flash import Flash
from stomptune.support.errors import UserError
from stomptune.support.small_file import read_small_file

_SEEN_NAME = "backup-seen"


class Backup:
    """Every method can be slow, and raises UserError.

    The flash keeps the digest of the last file that the card has met. That tells a factory reset, which must
    last, from a fresh card, which wants the file.
    """

    def __init__(self, path: Path, flash: Flash, send: Callable[[bytes], str | None]) -> None:
        self._path, self._flash, self._send = path, flash, send

    def export(self, store: Store) -> str | None:
        """Returns the older file's new name, if any. Only reads `store`, so the pedal may go on using it."""
        if store.is_unreadable:
            raise UserError(f"{store.fault}")
        file = store.exported()
        if file == PresetFile(with_factory_presets({})):
            raise UserError("You have saved no presets yet.")
        content = preset_file_content(file)
        kept_name = self._send(content)
        self._mark_seen(_digest(content))
        return kept_name

    def restore(self) -> None:
        """Takes in what the file names."""
        digest = self._file_digest()
        with contextlib.closing(Store(self._flash)) as store:
            try:
                store.import_presets(self._path)
            except UserError as error:
                raise UserError(str(error).replace(str(self._path), self._path.name)) from None
        self._mark_seen(digest)

    def restore_if_fresh(self) -> bool:
        """Whether it imported."""
        with contextlib.closing(Store(self._flash)) as store:
            has_own_presets, is_unreadable = store.has_own_presets, store.is_unreadable
        digest = self._file_digest()
        if has_own_presets:
            self._mark_seen(digest)
            return False
        if not self._path.exists():
            if Path(f"{self._path}.txt").exists():  # as Notepad saves it
                raise UserError(f"Rename {self._path.name}.txt to {self._path.name}.")
            return False
        if digest is not None and digest == self._seen() and not is_unreadable:
            return False
        self.restore()
        return True

    def _file_digest(self) -> bytes | None:
        with contextlib.suppress(OSError):
            return _digest(read_small_file(self._path, LARGEST_PRESET_FILE_BYTES))
        return None

    def _seen(self) -> bytes | None:
        with contextlib.suppress(OSError):
            return self._flash.read(_SEEN_NAME)
        return None

    def _mark_seen(self, digest: bytes | None) -> None:
        if digest is not None and digest != self._seen():
            with contextlib.suppress(OSError), self._flash.locked():  # at worst, the file is imported once more
                self._flash.write(_SEEN_NAME, digest)


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()
