"""Spares numba from optimising and assembling a function that is only ever linked into its callers.

Left alone, it does both for every function, callees included, so the engine's innermost loops are done six times
over. This leans on numba's private methods, and so is used only with releases that it has been tried on.
"""

import importlib
from typing import Any

import numba

# These have no usable type stubs.
codegen, compiler, llvm = map(
    importlib.import_module, ("numba.core.codegen", "numba.core.compiler", "llvmlite.binding")
)

_TRIED_RELEASES = ("0.68.",)


class _LinkOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[name-defined,misc]
    def _optimize_final_module(self) -> None:
        """The entry point optimises everything once."""

    def _finalize_final_module(self) -> None:
        """Load only the variables in which numba keeps each function's environment."""
        whole: Any = self._final_module  # type: ignore[has-type]
        variables = (str(variable) for variable in whole.global_variables if "NumbaEnv" in variable.name)
        self._final_module = llvm.parse_assembly("\n".join(variables))
        super()._finalize_final_module()
        self._final_module = whole


class _LinkOnlyCompiler(compiler.Compiler):  # type: ignore[name-defined,misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


LINK_ONLY: dict[str, Any] = (
    {"pipeline_class": _LinkOnlyCompiler} if numba.__version__.startswith(_TRIED_RELEASES) else {}
)
