"""A floor pedal that corrects a singer's pitch live.

`correct`, `track` and `Corrector` run its engine on arrays. They are the whole public API.
"""

from typing import TYPE_CHECKING

__version__ = "0.1.0"
__all__ = ["Corrector", "correct", "track"]

if TYPE_CHECKING:
    from stomptune.api.arrays import Corrector, correct, track
else:

    def __getattr__(name: str) -> object:
        """Loads numpy only on use: the pedal's supervisor imports this package too."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from stomptune.api import arrays

        return getattr(arrays, name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
