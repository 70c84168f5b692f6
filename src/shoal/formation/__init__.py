"""Shapes, laws, guidance and narrows."""

from shoal.formation.laws.base import Law, Lineup, States
from shoal.formation.stress import stress_matrix
from shoal.formation.topology import Edges

__all__ = ["Edges", "Law", "Lineup", "States", "stress_matrix"]
