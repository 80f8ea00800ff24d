"""Chooses the compilers that build the engine quicker than numba's own.

Left alone, numba optimises and assembles every function, callees included, so the engine's innermost loops are done
six times over. Ours lean on its private methods, and so are used only with releases that they have been tried on.
"""

from typing import Any

import numba

TRIED_RELEASES = ("0.68.",)


def _options() -> tuple[dict[str, Any], dict[str, Any]]:
    if not numba.__version__.startswith(TRIED_RELEASES):
        return {}, {}
    from stomptune.dsp.jit import link_only_compiler as compilers  # another release may lack its base classes

    return {"pipeline_class": compilers.LinkOnlyCompiler}, {"pipeline_class": compilers.EntryPointCompiler}


LINK_ONLY, LINK_ALL = _options()
