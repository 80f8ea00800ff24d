"""Short cuts through numba's type inference. Reach them through link_only."""

import contextlib
import importlib
import operator
from collections.abc import Iterator
from typing import Any

# These have no usable type stubs.
types, ir, extending = map(importlib.import_module, ("numba.core.types", "numba.core.ir", "numba.extending"))

_answers: dict[Any, tuple[Any, Any]] = {}
_search_templates = types.BaseFunction.get_call_type


def _recall_or_search(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
    if keywords:
        return _search_templates(function, context, arguments, keywords)
    question = function, tuple(arguments)
    if answer := _answers.get(question):
        signature, function._impl_keys[answer[0].args] = answer
        return signature
    signature = _search_templates(function, context, arguments, keywords)
    implementation = function._impl_keys[signature.args]
    if implementation is function.typing_key:  # any other was compiled with its caller's options
        _answers[question] = signature, implementation
    return signature


@contextlib.contextmanager
def remembering_calls() -> Iterator[None]:
    """numba tries dozens of templates for every `a + b`, several times over. This has it do so once for given types.

    Use it only under numba's compiler lock, which keeps the change from other threads.
    """
    before = types.BaseFunction.get_call_type
    types.BaseFunction.get_call_type = _recall_or_search
    try:
        yield
    finally:
        types.BaseFunction.get_call_type = before


def _chooser(name: str, is_better: Any) -> Any:
    def choose(first: Any, second: Any) -> Any:
        raise NotImplementedError

    choose.__name__ = choose.__qualname__ = name  # for numba's error messages

    @extending.type_callable(choose)  # type: ignore[untyped-decorator]
    def _(context: Any) -> Any:
        def result_type(first: Any, second: Any) -> Any:
            are_numbers = all(isinstance(kind, types.Number | types.Boolean) for kind in (first, second))
            return context.unify_types(first, second) if are_numbers else None

        return result_type

    @extending.lower_builtin(choose, types.Any, types.Any)  # type: ignore[untyped-decorator]
    def _(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builtins: Any = importlib.import_module("numba.cpython.builtins")
        return builtins.do_minmax(context, builder, signature.args, values, is_better)

    return choose


_CHOOSERS = {min: _chooser("min", operator.lt), max: _chooser("max", operator.gt)}


def inline_min_and_max(function_ir: Any) -> None:
    """Emit `min(a, b)` and `max(a, b)` in place. numba compiles a function for each pair of types."""
    for block in function_ir.blocks.values():
        for call in block.find_exprs("call"):
            if len(call.args) != 2 or call.kws or call.vararg or not call.func.is_temp:
                continue
            callee, *others = function_ir._definitions[call.func.name]
            if not others and isinstance(callee, ir.Global) and (callee.value is min or callee.value is max):
                callee.value = _CHOOSERS[callee.value]
