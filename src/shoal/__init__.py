"""Plan, rehearse, judge and run formation missions."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shoal.checks import load
    from shoal.errors import InputError
    from shoal.live.pilot import Pilot
    from shoal.mission.schema import Mission
    from shoal.results.opening import open_run
    from shoal.results.run import Run
    from shoal.sim import Simulation, simulate

__all__ = ["InputError", "Mission", "Pilot", "Run", "Simulation", "load", "open_run", "simulate"]

_HOMES = {
    "InputError": "shoal.errors",
    "Mission": "shoal.mission.schema",
    "Pilot": "shoal.live.pilot",
    "Run": "shoal.results.run",
    "Simulation": "shoal.sim",
    "load": "shoal.checks",
    "open_run": "shoal.results.opening",
    "simulate": "shoal.sim",
}
_SUBPACKAGES = ("env", "formation", "planning", "vehicles")


def __getattr__(name: str) -> Any:
    # Importing on first use keeps Numba out of `shoal --help` and `shoal check`.
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    if name in _SUBPACKAGES:
        return import_module(f"shoal.{name}")
    raise AttributeError(f"module 'shoal' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_SUBPACKAGES]
