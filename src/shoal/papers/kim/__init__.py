"""Kim et al. 2021: boats that track the cells of a virtual matrix."""

from shoal.papers.findings import Paper
from shoal.papers.kim.phases import RIVER, THREE_PHASES
from shoal.papers.kim.turn import TURN
from shoal.papers.kim.zigzag import ZIGZAG

PAPER = Paper(
    "kim",
    "Kim et al. 2021",
    "Virtual matrix and ISOT guidance",
    (THREE_PHASES, TURN, ZIGZAG, RIVER),
)
