"""Checks what callers pass, because the compiled engine checks nothing and a wrong sound names no cause."""

import numbers
import warnings
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stomptune.appliance.settings.values import Settings
from stomptune.appliance.storage.preset_lookup import settings_from_texts
from stomptune.offline.audio_reader import HIGHEST_RATE_HZ, LOWEST_RATE_HZ
from stomptune.support.errors import UserError

_HIGHEST_PEAK = 100  # 40 dB over full scale: no recording, but integers that were cast and not scaled
_SCALING = "scale them to floats from -1 to 1, as in samples / 32768 for int16"
_CALLER_STACK_LEVEL = 3


def checked_rate_hz(rate_hz: object) -> int:
    if isinstance(rate_hz, bool) or not isinstance(rate_hz, numbers.Real):
        raise TypeError(f"rate_hz must be a number, such as 48000, not {type(rate_hz).__name__}")
    hertz = float(rate_hz)
    if not (LOWEST_RATE_HZ <= hertz <= HIGHEST_RATE_HZ and hertz.is_integer()):
        raise ValueError(f"rate_hz is {rate_hz}; it must be a whole number from {LOWEST_RATE_HZ} to {HIGHEST_RATE_HZ}")
    return int(hertz)


def checked_copy(samples: ArrayLike) -> NDArray[np.float32]:
    """A new, contiguous array, which the engine may overwrite."""
    array = np.asarray(samples)
    if not array.ndim:
        raise TypeError(f"samples must be an array of floats, not {type(samples).__name__}")
    if array.dtype.kind in "iu":
        raise TypeError(f"samples are integers ({array.dtype}); {_SCALING}")
    if array.dtype.kind != "f":
        raise TypeError(f"samples must be floats, not {array.dtype}")
    if array.ndim != 1:
        raise ValueError(f"samples have the shape {array.shape}; pass one channel, as an array of one dimension")
    peak = max(float(array.max(initial=0)), -float(array.min(initial=0)))
    if not np.isfinite(peak):
        index = np.argmin(np.isfinite(array))
        raise ValueError(f"sample {index} is {array[index]}; replace NaN and infinity with 0")
    if peak > _HIGHEST_PEAK:
        raise ValueError(f"samples reach {peak:g}, and full scale is 1; {_SCALING}")
    return np.array(array, np.float32, order="C")


def _as_text(name: str, value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "on" if value else "off"
    if isinstance(value, str):
        return value
    if isinstance(value, numbers.Real):
        return repr(float(value)).removesuffix(".0")
    raise TypeError(f"{name} must be a string, a number or a bool, not {type(value).__name__}")


def checked_settings(preset: object, values: Mapping[str, object]) -> Settings:
    """Call it straight from a public function, so that a warning points at the user's line."""
    texts = [(name, _as_text(name, value)) for name, value in values.items()]
    doubts: list[str] = []
    try:
        settings = settings_from_texts(
            None if preset is None else _as_text("preset", preset), texts, warn=doubts.append
        )
    except UserError as error:
        raise ValueError(str(error)) from None
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=_CALLER_STACK_LEVEL)
    return settings
