"""A numba compiler that neither optimises nor assembles. It overrides private methods: reach it through link_only."""

import importlib
from typing import Any

# These have no usable type stubs.
codegen, compiler, llvm = map(
    importlib.import_module, ("numba.core.codegen", "numba.core.compiler", "llvmlite.binding")
)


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


class LinkOnlyCompiler(compiler.Compiler):  # type: ignore[name-defined,misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
