"""Tendeng et al.: D* Lite among obstacles that appear, a V that becomes a line, a failed leader."""

from shoal.papers.findings import Paper
from shoal.papers.tendeng.alone import ONE_ROBOT, TANK
from shoal.papers.tendeng.team import FAILED_LEADER, V_TO_LINE

PAPER = Paper(
    "tendeng",
    "Tendeng et al.",
    "D* Lite, V or line, and a failed leader",
    (ONE_ROBOT, V_TO_LINE, FAILED_LEADER, TANK),
)
