"""Spares numba from optimising and assembling a function that is only ever linked into its callers.

Left alone, it does both for every function, callees included, so the engine's innermost loops are done six times
over. This leans on numba's private methods, and so is used only with releases that it has been tried on.
"""

from typing import Any

import numba

TRIED_RELEASES = ("0.68.",)


def _options() -> dict[str, Any]:
    if not numba.__version__.startswith(TRIED_RELEASES):
        return {}
    from stomptune.dsp.jit.link_only_compiler import LinkOnlyCompiler  # another release may lack its base classes

    return {"pipeline_class": LinkOnlyCompiler}


LINK_ONLY = _options()
