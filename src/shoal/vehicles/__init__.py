"""Dynamics and autopilots."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from importlib import import_module

import numpy as np

from shoal.mission.hulls import VehicleSpec, is_built_in
from shoal.mission.rudder import turning_radius
from shoal.vehicles.base import Motion, Vehicle

__all__ = ["Motion", "Vehicle", "VehicleSpec"]

# Imported on first use: a user's vehicle imports this package, and checking it needs no Numba.
_BUILT_IN = {
    "point": ("point", "Point"),
    "wamv": ("wamv", "Wamv"),
    "wamv-linear": ("wamv_linear", "WamvLinear"),
    "blueboat": ("blueboat", "BlueBoat"),
    "otter": ("otter", "Otter"),
    "ssr": ("ssr", "Ssr"),
    "sur": ("sur", "Sur"),
    "xk1": ("xk1", "Xk1"),
}


def _build(spec: VehicleSpec, rows: list[int], motion: Motion) -> Vehicle:
    module, name = _BUILT_IN[spec.model] if is_built_in(spec.model) else ("installed", "Installed")
    model = getattr(import_module(f"{__name__}.{module}"), name)
    if spec.autopilot == "ardupilot":
        model = import_module(f"{__name__}.rover").Rover
    elif is_built_in(spec.model) and turning_radius(spec):
        model = partial(import_module(f"{__name__}.rudder").RudderBoat, model)
    vehicle: Vehicle = model(spec, np.array(rows), motion)
    return vehicle


def build_vehicles(specs: Sequence[VehicleSpec], motion: Motion) -> list[Vehicle]:
    """One `Vehicle` for each kind in the team. `motion` holds the robots' starting state."""
    kinds = defaultdict(list)
    for row, spec in enumerate(specs):
        kinds[spec].append(row)
    return [_build(spec, rows, motion) for spec, rows in kinds.items()]
