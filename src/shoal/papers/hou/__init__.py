"""Hou et al. 2025: small underwater spheres on a virtual linkage."""

from shoal.papers.findings import Paper
from shoal.papers.hou.line import AMONG_OBSTACLES, CROSSING, PUSHED
from shoal.papers.hou.pool import POOL
from shoal.papers.hou.space import TRANSFORMATION, TRIANGLE

PAPER = Paper(
    "hou",
    "Hou et al. 2025",
    "Virtual linkage, consensus, potential field and ADRC",
    (PUSHED, CROSSING, AMONG_OBSTACLES, TRIANGLE, TRANSFORMATION, POOL),
)
