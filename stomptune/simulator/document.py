"""The presets that the simulator plays: its own store, or a presets file that is open for editing."""

import itertools
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path

from stomptune.appliance.settings.presets import RIG_SETTINGS
from stomptune.appliance.storage.pedal_state import with_place_kept
from stomptune.appliance.storage.preset_file import LARGEST_PRESET_FILE_BYTES
from stomptune.appliance.storage.store import PedalState, Store, open_store
from stomptune.appliance.ui.state_editor import StateEditor
from stomptune.support.errors import UserError
from stomptune.support.paths import state_folder
from stomptune.support.small_file import read_small_file
from stomptune.support.standard_streams import STANDARD_STREAM

_FIRST_NAME = "presets"  # what the pedal looks for on its card


class Document:
    """An open file gets a scratch store, so that it and the simulator's own store never mix.

    The actions return what to tell the user, or raise UserError and leave the open presets as they were.
    """

    def __init__(self, path: Path | None = None) -> None:
        self.path: Path | None = None
        self.differs_on_disk = False
        self._on_disk: bytes | None = None
        self._reproducible: dict[Path, bytes] = {}  # as an export wrote them, so they hold nobody's typing
        self._rescue_path: Path | None = None
        self._resources = ExitStack()
        if path is None:
            self.store = self._resources.enter_context(closing(open_store(_own_folder())))
            self._saved = self.store.exported()
            self.greeting = ""
        else:
            self.greeting = self._load(path, may_be_new=True)

    @property
    def is_new(self) -> bool:
        return self.path is not None and self._on_disk is None

    @property
    def has_unsaved_changes(self) -> bool:
        return self.path is not None and self.store.exported() != self._saved

    def look_at_disk(self) -> None:
        self.differs_on_disk = self.path is not None and _content(self.path) != self._on_disk

    def open(self, path: Path) -> str:
        return self._load(path, may_be_new=False)

    def reload(self, live: PedalState) -> str:
        """Goes on from the same song or preset, as the file now has it."""
        if self.path is None:
            raise UserError("No file is open. Drop one on this window, or press Save to make one.")
        lists_before = self.store.set_lists
        message = self.open(self.path)
        live = with_place_kept(live, lists_before, self.store.set_lists, self.store.presets)
        fresh = self.store.state.settings
        settings = live.settings.changed({name: fresh.text(name) for name in RIG_SETTINGS})
        editor = StateEditor(self.store, replace(live, settings=settings, preset_slot=None))
        if editor.song:
            editor.go_to(live.place)
        else:
            editor.go_to(None)
            if live.preset_slot is not None:
                editor.load_preset(live.preset_slot)
        self.store.remember(editor.state)
        return message

    def save(self) -> str:
        if self.store.is_unreadable:  # or the factory set could pass for the owner's
            raise UserError(f"Nothing was saved. {self.store.fault}")
        if self.path is None:
            self.path = self._write_new(Path(), _FIRST_NAME)
            self._mark_saved(self.path)
            return f"Saved as {self.path}"
        self.look_at_disk()
        if not self.has_unsaved_changes and os.path.lexists(self.path):  # a rewrite would only cost its comments
            return "Nothing to save. Reload takes up the changes on disk." if self.differs_on_disk else "Already saved."
        why = "The file had changed on disk, and that" if self.differs_on_disk else "The file as it was typed"
        try:
            kept = self._write(self.path)
        except UserError as error:
            raise UserError(f"Not saved: {error}. {self._rescue()}".strip()) from None
        self._mark_saved(self.path)
        return f"Saved. {why} is kept as {kept.name}" if kept else f"Saved as {self.path}"

    def close(self) -> str:
        with self._resources:
            return self._rescue()

    def _load(self, path: Path, may_be_new: bool) -> str:
        if path == STANDARD_STREAM:
            raise UserError("the simulator cannot save to standard input; name a presets file in place of -")
        path, content = path.absolute(), _content(path)
        is_new = may_be_new and not os.path.lexists(path)
        if is_new and not os.path.isdir(path.parent):  # noqa: PTH112 (Path.is_dir can raise)
            raise UserError(f"cannot start {path}: there is no such folder; create it first")
        with ExitStack() as resources:
            scratch = Path(resources.enter_context(tempfile.TemporaryDirectory(prefix="stomptune-")))
            store = resources.enter_context(closing(open_store(scratch)))
            if not is_new and (content is None or content.strip()):
                store.import_presets(path)
            as_exported = _exported_content(store, scratch)
            rescued = self._rescue()
            self._resources.close()
            self._resources = resources.pop_all()
        self.store, self.path, self._saved, self._rescue_path = store, path, store.exported(), None
        self._on_disk, self.differs_on_disk, self._reproducible = content, False, {path: as_exported}
        if is_new:
            return f"A new file. Save writes {path}"
        return f"Opened {path.name}. {rescued or _left_unsaved(path)}".strip()

    def _mark_saved(self, path: Path) -> None:
        self._saved, self._on_disk, self.differs_on_disk = self.store.exported(), self._reproducible.get(path), False

    def _write(self, path: Path) -> Path | None:
        """Returns where the older file is kept, unless it was only an earlier save."""
        kept = self.store.export_presets(path)
        earlier, self._reproducible[path] = self._reproducible.get(path), _content(path) or b""
        if kept and earlier and _content(kept) == earlier:
            with suppress(OSError):
                kept.unlink()
                return None
        return kept

    def _write_new(self, folder: Path, stem: str) -> Path:
        """Under a free name, in the first place that can be written."""
        errors: list[Exception] = []
        for place in (folder, _own_folder(), Path(tempfile.gettempdir())):
            try:
                if errors:
                    place.mkdir(parents=True, exist_ok=True)
                path = next(path for path in _numbered(place.absolute(), stem) if not os.path.lexists(path))
                self._write(path)
                return path
            except (UserError, OSError) as error:
                errors.append(error)
        raise UserError(str(errors[0]))

    def _rescue(self) -> str:
        """Writes unsaved changes to a file of their own."""
        if self.path is None or not self.has_unsaved_changes:
            return ""
        if self._rescue_path:
            try:
                self._write(self._rescue_path)
            except UserError:
                self._rescue_path = None
        self._rescue_path = self._rescue_path or self._write_new(self.path.parent, _rescue_stem(self.path))
        return f"Your unsaved changes are in {self._rescue_path}"


def _own_folder() -> Path:
    return state_folder() / "simulator"


def _content(path: Path) -> bytes | None:
    try:
        return read_small_file(path, LARGEST_PRESET_FILE_BYTES)
    except OSError:
        return None


def _exported_content(store: Store, scratch: Path) -> bytes:
    store.export_presets(path := scratch / "export.toml")
    return path.read_bytes()


def _numbered(folder: Path, stem: str) -> Iterator[Path]:
    yield folder / f"{stem}.toml"
    yield from (folder / f"{stem}-{number}.toml" for number in itertools.count(2))


def _rescue_stem(path: Path) -> str:
    return f"{path.stem[:50]}.unsaved"  # short enough for any file system, at four bytes a letter


def _left_unsaved(path: Path) -> str:
    """Points to changes that were left unsaved since the file was last written."""
    rescues = list(itertools.takewhile(os.path.lexists, _numbered(path.parent, _rescue_stem(path))))
    with suppress(OSError):
        if rescues and rescues[-1].stat().st_mtime >= path.stat().st_mtime:
            return f"Changes that were left unsaved are in {rescues[-1].name}"
    return ""
