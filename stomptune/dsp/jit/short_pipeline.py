"""A numba compiler that runs only the passes that plain arithmetic needs. Reach it through link_only."""

import dis
import importlib
import inspect
from types import CodeType
from typing import Any

from stomptune.dsp.jit.quick_typing import inline_min_and_max, remembering_calls

# These have no usable type stubs.
compiler, machinery, untyped, typed = (
    importlib.import_module(f"numba.core.{name}")
    for name in ("compiler", "compiler_machinery", "untyped_passes", "typed_passes")
)
analysis, ir_utils, lowering, ssa, cgutils = (
    importlib.import_module(f"numba.core.{name}") for name in ("analysis", "ir_utils", "lowering", "ssa", "cgutils")
)

_RARE_NAMES = {"isinstance", "hasattr", "literally", "literal_unroll", "print"}
_RARE_INSTRUCTIONS = {"MAKE_FUNCTION", "RAISE_VARARGS", "RERAISE", "BUILD_LIST"}


def _is_plain(code: CodeType) -> bool:
    """Whether it has no closure, list, exception, `with`, `yield` or test of a type."""
    instructions = {instruction.opname for instruction in dis.get_instructions(code)}
    is_generator = code.co_flags & inspect.CO_GENERATOR
    return not (is_generator or instructions & _RARE_INSTRUCTIONS or _RARE_NAMES.intersection(code.co_names))


class _Lower(lowering.Lower):  # type: ignore[name-defined,misc]
    def alloca_lltype(self, name: str, lltype: Any, datamodel: Any = None) -> Any:
        """numba would also ask LLVM for the variable's size, which only a debugger needs."""
        return cgutils.alloca_once(self.builder, lltype, name=name)


class _Lowering(typed.NativeLowering):  # type: ignore[name-defined,misc]
    lowering_class = _Lower


class _ShortPipeline(machinery.PassManager):  # type: ignore[name-defined,misc]
    """Without numba's runtime nothing is freed, so no pass has to work out how long each variable lives."""

    def run(self, state: Any) -> None:
        untyped.TranslateByteCode().run_pass(state)
        untyped.FixupArgs().run_pass(state)
        analysis.rewrite_semantic_constants(state.func_ir, state.args)
        analysis.dead_branch_prune(state.func_ir, state.args)
        untyped.GenericRewrites().run_pass(state)
        inline_min_and_max(state.func_ir)
        _replace_ir(state, ssa.reconstruct_ssa(state.func_ir))
        typed.NopythonTypeInference().run_pass(state)
        _replace_ir(state, typed.PreLowerStripPhis()._strip_phi_nodes(state.func_ir))
        for step in (typed.InlineOverloads, typed.AnnotateTypes, _Lowering, typed.NoPythonBackend):
            step().run_pass(state)


def _replace_ir(state: Any, function_ir: Any) -> None:
    function_ir._definitions = ir_utils.build_definitions(function_ir.blocks)
    state.func_ir = function_ir


class ShortCompiler(compiler.Compiler):  # type: ignore[name-defined,misc]
    def define_pipelines(self) -> Any:
        is_short = _is_plain(self.state.func_id.code) and not self.state.flags.debuginfo
        return [_ShortPipeline("short")] if is_short else super().define_pipelines()

    def compile_extra(self, function: Any) -> Any:
        with remembering_calls():
            return super().compile_extra(function)
