"""What the quick compilers leave out must not change what a function means, or how numba treats anyone else's."""

import math

import numba
import numpy as np
import pytest
from numba.core import types
from numba.core.errors import TypingError

from stomptune.dsp.jit.compiled import inlined, kernel
from stomptune.dsp.jit.lanes import load, splat, total
from stomptune.dsp.jit.link_only import LINK_ALL

SEARCH_TEMPLATES = types.BaseFunction.get_call_type


def called_from_python(function):
    callee = kernel(function)
    return numba.njit(_nrt=False, **LINK_ALL)(lambda first, second: callee(first, second))


def extremes(first, second):
    return min(first, second), max(first, second), max(first, 1), min(first, second, 0)


@pytest.mark.parametrize("pair", [(2, -3), (2, 2.5), (math.nan, 1.0), (1.0, math.nan), (0.0, -0.0), (True, False)])
def test_min_and_max_are_numbas_own(pair):
    assert repr(called_from_python(extremes)(*pair)) == repr(numba.njit(extremes)(*pair))


def with_closure(first, second):
    def scaled(value):
        return value * second

    return scaled(first)


def with_type_test(first, second):
    return first[0] if isinstance(first, tuple) else second


def with_branch_on_none(first, second):
    return first if second is None else first + second


def with_mixed_tuple(first, second):
    pair = first, second
    return pair[0] ** 2 + pair[1]


@pytest.mark.parametrize(
    ("function", "second"),
    [(with_closure, 2), (with_type_test, 2), (with_branch_on_none, None), (with_mixed_tuple, 0.5)],
)
def test_rarer_python_still_compiles(function, second):
    assert called_from_python(function)(3, second) == function(3, second)


def test_an_exception_reaches_python():
    def refuse(first, second):
        if first > second:
            raise ValueError("out of order")

    with pytest.raises(ValueError, match="out of order"):
        called_from_python(refuse)(2, 1)


def test_a_kernel_can_print(capsys):
    called_from_python(lambda first, second: print("sum", first + second))(1, 2)
    assert capsys.readouterr().out == "sum 3\n"


def test_numbas_own_compiler_can_call_nested_kernels():
    doubled = inlined(lambda samples: total(load(samples, 0) * splat(2)))
    twice = kernel(lambda samples: doubled(samples) + doubled(samples[1:]))
    assert numba.njit(lambda samples: twice(samples) + doubled(samples))(np.ones(17, np.float32)) == 96


@pytest.mark.parametrize(
    "mistake", [lambda first, second: splat(first) + second, lambda first, second: min(splat(first), splat(second))]
)
def test_a_mistake_is_located_and_leaves_numba_as_it_was(mistake):
    with pytest.raises(TypingError, match=r"test_short_cuts\.py"):
        called_from_python(mistake)(1.0, 2.0)
    assert types.BaseFunction.get_call_type is SEARCH_TEMPLATES
