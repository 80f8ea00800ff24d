"""Sixteen float32 values that compiled code handles as one: sixteen lags, taps or samples.

LLVM maps them to AVX or NEON registers. Sums keep one fixed order, which an auto-vectorised loop
does not promise, so the output cannot depend on the block size. Nothing here checks bounds.
"""

import importlib
import inspect
import operator
from collections.abc import Callable
from typing import Any, Protocol

from numba import types

from stomptune.dsp.jit.compiled import Floats, Function

# The code generators have no usable type stubs.
ir, cgutils, extending = map(importlib.import_module, ("llvmlite.ir", "numba.core.cgutils", "numba.extending"))

LANES = 16
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_INDEX = ir.IntType(32)


class Lanes(Protocol):
    def __add__(self, other: "Lanes") -> "Lanes": ...
    def __sub__(self, other: "Lanes") -> "Lanes": ...
    def __mul__(self, other: "Lanes") -> "Lanes": ...
    def __truediv__(self, other: "Lanes") -> "Lanes": ...


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()
extending.register_model(_LanesType)(lambda manager, kind: extending.models.PrimitiveModel(manager, kind, _VECTOR))


def _emitted_by(emit: Callable[..., Any], returns: Any = _lanes) -> Callable[[Function], Function]:
    """Give the declared function its body: `emit(context, builder, argument_types, *arguments)` writes the IR."""

    def define(declared: Function) -> Function:
        def result_type(*_: Any) -> Any:
            return returns

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return emit(context, builder, signature.args, *arguments)

        result_type.__signature__ = inspect.signature(declared)  # type: ignore[attr-defined]
        extending.type_callable(declared)(lambda _: result_type)
        extending.lower_builtin(declared, types.VarArg(types.Any))(generate)  # type: ignore[no-untyped-call]
        return declared

    return define


def _address(context: Any, builder: Any, kinds: Any, array: Any, index: Any) -> Any:
    data = context.make_array(kinds[0])(context, builder, array).data
    return builder.gep(data, [context.cast(builder, index, kinds[1], types.intp)])


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, len(order)), order))


def _spread(builder: Any, scalar: Any) -> Any:
    return _shuffled(builder, builder.insert_element(ir.Constant(_VECTOR, None), scalar, _INDEX(0)), [0] * LANES)


def _folded(builder: Any, vector: Any, combine: Callable[[Any, Any], Any]) -> Any:
    width = LANES
    while width := width // 2:
        halves = (_shuffled(builder, vector, list(range(start, start + width))) for start in (0, width))
        vector = combine(*halves)
    return builder.extract_element(vector, _INDEX(0))


def _llvm_call(builder: Any, name: str, vector: Any) -> Any:
    function = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.{name}.v16f32"
    )
    return builder.call(function, [vector])


def _greater(builder: Any, first: Any, second: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", first, second), first, second)


def _emit_load(context: Any, builder: Any, kinds: Any, array: Any, index: Any) -> Any:
    return builder.load(builder.bitcast(_address(context, builder, kinds, array, index), _VECTOR.as_pointer()), align=4)


def _emit_store(context: Any, builder: Any, kinds: Any, array: Any, index: Any, vector: Any) -> Any:
    address = builder.bitcast(_address(context, builder, kinds, array, index), _VECTOR.as_pointer())
    builder.store(vector, address, align=4)
    return context.get_dummy_value()


def _emit_pair_shifted_in(context: Any, builder: Any, kinds: Any, vector: Any, *pair: Any) -> Any:
    vector = _shuffled(builder, vector, [0, 1, *range(LANES - 2)])
    for lane, value in enumerate(pair):
        vector = builder.insert_element(
            vector, context.cast(builder, value, kinds[1 + lane], types.float32), _INDEX(lane)
        )
    return vector


def _emit_fading_sums(_: Any, builder: Any, kinds: Any, sums: Any, *fades: Any) -> Any:
    for step, fade in enumerate(fades):
        order = [lane - 2**step if lane >= 2**step else LANES for lane in range(LANES)]
        earlier = builder.shuffle_vector(
            sums, ir.Constant(_VECTOR, None), ir.Constant(ir.VectorType(_INDEX, LANES), order)
        )
        sums = builder.fadd(sums, builder.fmul(fade, earlier, flags=("contract",)), flags=("contract",))
    return sums


def _emit_bits_below(_: Any, builder: Any, kinds: Any, first: Any, second: Any) -> Any:
    return builder.zext(builder.bitcast(builder.fcmp_ordered("<", first, second), ir.IntType(LANES)), ir.IntType(64))


@_emitted_by(_emit_load)
def load(array: Floats, start: int) -> Lanes:
    """`array[start : start + 16]`."""
    raise NotImplementedError


@_emitted_by(_emit_store, types.none)
def store(array: Floats, start: int, values: Lanes) -> None:
    """`array[start : start + 16] = values`."""


@_emitted_by(
    lambda context, builder, kinds, *at: _spread(builder, builder.load(_address(context, builder, kinds, *at)))
)
def load_one(array: Floats, index: int) -> Lanes:
    """`array[index]` in every lane."""
    raise NotImplementedError


@_emitted_by(lambda context, builder, kinds, x: _spread(builder, context.cast(builder, x, kinds[0], types.float32)))
def splat(value: float) -> Lanes:
    """`value` in every lane."""
    raise NotImplementedError


@_emitted_by(lambda *_: ir.Constant(_VECTOR, [float(lane) for lane in range(LANES)]))
def lane_numbers() -> Lanes:
    """0 to 15."""
    raise NotImplementedError


@_emitted_by(lambda _, builder, kinds, vector: _llvm_call(builder, "fabs", vector))
def magnitude(values: Lanes) -> Lanes:
    raise NotImplementedError


@_emitted_by(lambda _, builder, kinds, vector: _llvm_call(builder, "floor", vector))
def rounded_down(values: Lanes) -> Lanes:
    raise NotImplementedError


@_emitted_by(lambda _, builder, kinds, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
def smaller(first: Lanes, second: Lanes) -> Lanes:
    raise NotImplementedError


@_emitted_by(lambda _, builder, kinds, vector: _shuffled(builder, vector, list(reversed(range(LANES)))))
def backwards(values: Lanes) -> Lanes:
    raise NotImplementedError


@_emitted_by(lambda _, builder, kinds, vector: _llvm_call(builder, "sqrt", vector))
def root(values: Lanes) -> Lanes:
    raise NotImplementedError


@_emitted_by(lambda _, builder, kinds, vector: _folded(builder, vector, builder.fadd), types.float32)
def total(values: Lanes) -> float:
    raise NotImplementedError


@_emitted_by(lambda _, builder, kinds, first, second: _greater(builder, first, second))
def larger(first: Lanes, second: Lanes) -> Lanes:
    raise NotImplementedError


@_emitted_by(lambda _, builder, kinds, v: _folded(builder, v, lambda a, b: _greater(builder, a, b)), types.float32)
def largest(values: Lanes) -> float:
    raise NotImplementedError


@_emitted_by(_emit_pair_shifted_in)
def pair_shifted_in(values: Lanes, first: float, second: float) -> Lanes:
    """These two, then all but the last two of `values`."""
    raise NotImplementedError


@_emitted_by(_emit_fading_sums)
def fading_sums(values: Lanes, fade: Lanes, squared: Lanes, fourth_power: Lanes, eighth_power: Lanes) -> Lanes:
    """Each lane, plus `fade` times the result in the lane before."""
    raise NotImplementedError


@_emitted_by(_emit_bits_below, types.int64)
def bits_below(first: Lanes, second: Lanes) -> int:
    """Bit n is set where `first[n] < second[n]`."""
    raise NotImplementedError


def _define_operator(python_operator: Any, instruction: str) -> None:
    def result_type(first: Any, second: Any) -> Any:
        return _lanes if first == second == _lanes else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments, flags=("contract",))

    extending.type_callable(python_operator)(lambda _: result_type)
    extending.lower_builtin(python_operator, _LanesType, _LanesType)(generate)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")
