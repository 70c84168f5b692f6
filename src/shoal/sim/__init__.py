"""The true world, stepped: hulls, navigation, links and faults."""

from shoal.sim.simulation import Simulation, simulate

__all__ = ["Simulation", "simulate"]
