"""numba compilers that link, optimise and assemble once, at the entry point. Reach them through link_only."""

import importlib
from collections.abc import Iterator
from typing import Any

from stomptune.dsp.jit.short_pipeline import ShortCompiler

# These have no usable type stubs.
codegen, dynfunc, llvm = map(importlib.import_module, ("numba.core.codegen", "numba._dynfunc", "llvmlite.binding"))


class _Library(codegen.JITCodeLibrary):  # type: ignore[name-defined,misc]
    def _optimize_functions(self, module: Any) -> None:
        """Leave it to the entry point."""
        module.data_layout = self._codegen._data_layout

    def _callees(self, seen: set[Any]) -> Iterator[Any]:
        """Every library that this one reaches, once each."""
        for library in self._linking_libraries:
            if library not in seen:
                seen.add(library)
                yield library
                if isinstance(library, _LinkOnlyLibrary):
                    yield from library._callees(seen)

    def _link_callees(self, module: Any) -> None:
        """numba would copy a function into each caller, and each caller into its own."""
        callees = list(self._callees(set()))
        if ours := [library._final_module for library in callees if isinstance(library, _LinkOnlyLibrary)]:
            module.link_in(_joined(ours))
        for library in callees:
            self._reload_init.update(library._reload_init)
            if not isinstance(library, _LinkOnlyLibrary):  # last, since only what is already called gets linked
                module.link_in(library._get_module_for_linking(), preserve=True)


class _LinkOnlyLibrary(_Library):
    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """For a caller that numba's own compiler builds."""
        module = self._final_module.clone()
        self._link_callees(module)
        for function in _exported(module):
            function.linkage = "linkonce_odr"
        return module


class _EntryPointLibrary(_Library):
    def finalize(self) -> None:
        module = self._final_module
        entries = {function.name for function in _exported(module)}
        self._link_callees(module)
        for function in _exported(module):
            if function.name not in entries:
                function.linkage = "internal"  # so a function with one caller is moved into it, not copied
        passes, builder = self._codegen._module_pass_manager()
        passes.run(module, builder)
        module.verify()
        self._finalize_final_module()


def _joined(modules: list[Any]) -> Any:
    """A copy of them all. It joins halves, because each link reads the whole of the module that it adds to."""
    if len(modules) == 1:
        return modules[0].clone()
    half = len(modules) // 2
    joined = _joined(modules[:half])
    joined.link_in(_joined(modules[half:]))
    return joined


def _exported(module: Any) -> list[Any]:
    return [each for each in module.functions if not each.is_declaration and each.linkage == llvm.Linkage.external]


def _stand_in(library: Any, description: Any, environment: Any) -> Any:
    """A function with no machine code. numba needs one by which to look a kernel up."""
    return dynfunc.make_function(description.lookup_module(), description.qualname, "", 0, environment, (library,))


class LinkOnlyCompiler(ShortCompiler):
    def compile_extra(self, function: Any) -> Any:
        if "print" not in function.__code__.co_names:  # printing needs the environment, which loads with the code
            self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
            self.state.targetctx.get_executable = _stand_in  # the context is this compilation's own copy
        return super().compile_extra(function)


class EntryPointCompiler(ShortCompiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _EntryPointLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
