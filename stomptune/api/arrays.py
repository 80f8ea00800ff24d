"""The engine on arrays. docs/player/python.md is the promise that this keeps."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stomptune.api.arguments import checked_copy, checked_rate_hz, checked_settings
from stomptune.appliance.engine_loader import load_engine
from stomptune.appliance.patching import build_patch
from stomptune.appliance.settings.values import Settings
from stomptune.offline.audio_reader import BLOCK_FRAMES

if TYPE_CHECKING:
    from stomptune.dsp.engine import Engine


def _start_engine(rate_hz: int, settings: Settings) -> "Engine":
    engine = load_engine(rate_hz)
    engine.set_patch(build_patch(settings))
    return engine


def _in_blocks(sound: NDArray[np.float32]) -> list[NDArray[np.float32]]:
    """Between blocks Ctrl-C is heard, and the trace can be emptied before it overflows."""
    return [sound[start : start + BLOCK_FRAMES] for start in range(0, len(sound), BLOCK_FRAMES)]


def _correct_in_place(engine: "Engine", sound: NDArray[np.float32]) -> NDArray[np.float32]:
    for block in _in_blocks(sound):
        engine.process(block, block)
    return sound


def correct(
    samples: ArrayLike, rate_hz: float, *, preset: str | None = None, **settings: str | float
) -> NDArray[np.float32]:
    """What `stomptune render` would write: a new array of the same length.

    `samples` is one channel of floats, with full scale at 1. `stomptune settings` lists the settings.
    """
    sound = checked_copy(samples)
    return _correct_in_place(_start_engine(checked_rate_hz(rate_hz), checked_settings(preset, settings)), sound)


def track(
    samples: ArrayLike, rate_hz: float, *, preset: str | None = None, **settings: str | float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The two columns that `stomptune track` would print: seconds, and hertz, with 0 for no pitch.

    The arguments are those of `correct`.
    """
    sound = checked_copy(samples)
    engine = _start_engine(checked_rate_hz(rate_hz), checked_settings(preset, settings))
    traces = []
    for block in _in_blocks(sound):
        engine.process(block, block)
        traces.append(engine.take_trace())
    rows = np.concatenate([*traces, engine.take_trace(final=True)])
    return rows["seconds"].copy(), rows["sung_hz"].copy()


class Corrector:
    """Corrects one stream. However it is cut into blocks, the results join up to what `correct` gives."""

    def __init__(self, rate_hz: float, *, preset: str | None = None, **settings: str | float) -> None:
        self._engine = _start_engine(checked_rate_hz(rate_hz), checked_settings(preset, settings))

    def process(self, samples: ArrayLike) -> NDArray[np.float32]:
        """The next block, corrected, as a new array of the same length. A refused block changes nothing."""
        return _correct_in_place(self._engine, checked_copy(samples))
