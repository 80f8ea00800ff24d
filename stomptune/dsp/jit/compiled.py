"""How the engine's state is declared and its functions are compiled.

State is declared as annotated classes and laid out as one numpy record, so a call passes one pointer,
every field has a name, and numba can cache the result.
"""

import ctypes
import functools
from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numpy.typing import NDArray

from stomptune.dsp.jit.link_only import LINK_ALL, LINK_ONLY

Function = TypeVar("Function", bound=Callable[..., Any])
Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Complexes = NDArray[np.complex64]

# Without numba's runtime (`_nrt`), code that would allocate does not compile.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
_SCALARS: dict[Any, np.dtype[Any]] = {kind: np.dtype(kind) for kind in (float, int, bool)}
_SCALARS |= {Floats: np.dtype(np.float32), Doubles: np.dtype(np.float64), Complexes: np.dtype(np.complex64)}
_njit: Any = numba.njit  # its stubs lack these options
CACHE_LINE_BYTES = 64


def kernel(function: Function) -> Function:
    """Compile a function that only other compiled code may call."""
    return cast(Function, _njit(no_cpython_wrapper=True, **LINK_ONLY, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A kernel so small or so hot that a call would cost more than its work."""
    return cast(Function, _njit(no_cpython_wrapper=True, **LINK_ONLY, forceinline=True, **_OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and keep it in numba's cache."""
    return cast(Function, _njit(cache=True, nogil=True, **LINK_ALL, **_OPTIONS)(function))


def layout(declared: Any) -> np.dtype[Any]:
    """The dtype of a scalar, a ctypes struct, `Annotated[array, *shape]` or a class annotated with those."""
    if get_origin(declared) is Annotated:
        array, *shape = get_args(declared)
        element = get_args(array)[0] if get_origin(array) is list else array
        return np.dtype((layout(element), tuple(shape)))
    if declared in _SCALARS:
        return _SCALARS[declared]
    if issubclass(declared, ctypes.Structure):
        return cast(np.dtype[Any], np.dtype(declared))
    fields = {name: layout(hint) for name, hint in get_type_hints(declared, include_extras=True).items()}
    offsets, end = [], 0
    for field in fields.values():
        offsets.append(_round_up(end, CACHE_LINE_BYTES if field.itemsize > 8 else 8))
        end = offsets[-1] + field.itemsize
    size = _round_up(end, CACHE_LINE_BYTES)
    return np.dtype({"names": list(fields), "formats": list(fields.values()), "offsets": offsets, "itemsize": size})


@functools.cache
def _record_dtype(declared: Any) -> np.dtype[Any]:
    """One object for all engines: numba compares any other with it field by field, on every call."""
    return np.dtype((np.record, layout(declared)))


def allocate(declared: Any) -> np.recarray[Any, Any]:
    """An array of one zeroed record that starts on a cache line."""
    dtype = _record_dtype(declared)
    memory = np.zeros(dtype.itemsize + CACHE_LINE_BYTES, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE_BYTES
    return memory[start : start + dtype.itemsize].view(dtype).view(np.recarray)


def _round_up(size: int, step: int) -> int:
    return -(-size // step) * step
