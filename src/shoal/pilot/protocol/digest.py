"""A coarse digest of a plan, by which a robot knows that it has worked out its leader's."""

import numpy as np

from shoal.planning.team.pace import sampled_members
from shoal.planning.team.plan import Plan

BITS = 16
VALUES = 1 << BITS
SAMPLES = 16  # along the plan
QUANTUM = 0.25  # of the smallest hull's radius


def digest_of(plan: Plan, radius: float) -> int:
    """A weighted sum of where the slots will be. A hash would tell of a difference in rounding."""
    slots = plan.slots(np.linspace(plan.start, plan.end, SAMPLES), sampled_members(plan))
    weights = np.cos(np.arange(slots.size) ** 2) / slots.size**0.5  # as good as random
    return round((plan.end + float(weights @ slots.ravel())) / (QUANTUM * radius)) % VALUES


def agree(one: int, other: int) -> bool:
    """Two processors may round the same sum to either side of a quantum."""
    return (one - other + 1) % VALUES <= 2
