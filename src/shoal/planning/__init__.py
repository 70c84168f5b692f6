"""Routes, slot assignment and form-up paths."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from shoal.planning.assignment import assign_slots
    from shoal.planning.search.dstar import DStarLite
    from shoal.planning.search.rrt_plain import rrt_star
    from shoal.planning.tangent import tangent_path

__all__ = ["DStarLite", "assign_slots", "rrt_star", "tangent_path"]

# Imported on first use, so that checking a mission loads neither Numba nor SciPy.
_HOMES = {
    "DStarLite": "search.dstar",
    "assign_slots": "assignment",
    "rrt_star": "search.rrt_plain",
    "tangent_path": "tangent",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
