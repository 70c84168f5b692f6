"""Gamma counts from point sources, with inverse-square fall-off and no shielding."""

import numpy as np

from shoal.arrays import Floats, Points
from shoal.world.chart import Chart

COUNTS_PER_DOSE = 100.0  # counts per second at 1 µSv/h: a small scintillator's sensitivity
NEAREST = 0.1  # m: a detector comes no nearer to a source, so the rate is finite at contact


def count_rates(chart: Chart, position: Points, out: Floats) -> None:
    """Write the expected counts per second at each position into `out`."""
    out.fill(chart.background)
    for source in chart.sources:
        offset = position - source.at
        out += source.strength / np.maximum(np.vecdot(offset, offset), NEAREST**2)


def dose_rate(count_rate: Floats) -> Floats:
    """µSv/h, from counts per second."""
    return count_rate / COUNTS_PER_DOSE


def dose(counts: Floats) -> Floats:
    """µSv, from counts."""
    return counts / (COUNTS_PER_DOSE * 3600)
