"""The one way to get an engine. Importing this module loads neither numpy nor numba."""

import contextlib
import functools
import gc
import importlib
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stomptune.appliance import compile_cache

if TYPE_CHECKING:
    from stomptune.dsp.engine import Engine

_DSP_SOURCES = Path(__file__).resolve().parent.parent / "dsp"
_COMPILING = "Compiling the engine. This happens once, and can take minutes on a small computer."
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


@functools.cache
def prepare_cache() -> Path:
    """Point numba at the cache of these DSP sources. Call it before importing any compiled module."""
    folder = compile_cache.choose_folder(compile_cache.folder_name(_DSP_SOURCES))
    os.environ["NUMBA_CACHE_DIR"] = str(folder)
    if numba_config := sys.modules.get("numba.core.config"):
        numba_config.reload_config()
    return folder


def _tell_terminal(message: str) -> None:
    if sys.stderr.isatty():
        print(message, file=sys.stderr, flush=True)


def load_engine(rate_hz: int, announce: Callable[[str], None] = _tell_terminal) -> "Engine":
    """An engine from the cache, or compiled afresh after a word to `announce`."""
    folder = prepare_cache()
    with compile_cache.checked(folder), announcing_compilation(announce), _collecting_seldom():
        from stomptune.dsp.engine import Engine
        from stomptune.dsp.resampler import Resampler

        engine = Engine(rate_hz)
        Resampler(rate_hz, 2, 64, 66)  # only the pedal needs it, but whatever fills the cache must fill it whole
    compile_cache.prune_siblings(folder)
    return engine


@contextlib.contextmanager
def _collecting_seldom() -> Iterator[None]:
    """numba makes millions of objects that stay alive. With no collection at all, a small Pi could run short."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@contextlib.contextmanager
def announcing_compilation(announce: Callable[[str], None]) -> Iterator[None]:
    """Call `announce` once, if numba starts to compile."""
    events: Any = importlib.import_module("numba.core.event")
    announce_once = functools.cache(lambda: announce(_COMPILING))

    class Listener(events.Listener):  # type: ignore[misc]
        def on_start(self, event: object) -> None:
            announce_once()

        def on_end(self, event: object) -> None:
            pass

    with events.install_listener("numba:compile", Listener()):
        yield
