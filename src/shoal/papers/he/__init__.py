"""He et al. 2025: rolling spheres in an affine formation, on a route from RRT*."""

from shoal.papers.findings import Paper
from shoal.papers.he.dose import DOSE
from shoal.papers.he.plant import PLANT
from shoal.papers.he.trees import TREES

PAPER = Paper(
    "he",
    "He et al. 2025",
    "Affine formations and RRT* with a potential field",
    (TREES, PLANT, DOSE),
)
