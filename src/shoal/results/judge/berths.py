"""Whether a robot lies in its own berth. `route.arrival` may well reach into the next one."""

import numpy as np
import shapely

from shoal.arrays import Flags, Points
from shoal.results.judge.wording import metres, where
from shoal.world.scenario import Scenario


def wrong_berth(scenario: Scenario, position: Points, slots: Points, working: Flags) -> str | None:
    """Words on the first robot that is in the wrong one; None if none is.

    Each working robot's place is known, and near its slot. A lone robot's slot counts as a berth.
    """
    names, berths = scenario.names, scenario.berths
    moored = np.full(len(names), len(names) == 1) if berths is None else ~np.isnan(berths[:, 0])
    for i in np.flatnonzero(moored & working).tolist():
        berth = slots[i] if berths is None else berths[i]
        if _solid_between(scenario, position[i], berth):
            how = "with a solid between them"
        elif (other := _nearer_berth(scenario, i, position)) is not None:
            how = f"and nearer to that of {names[other]}"
        else:
            continue
        away = metres(float(np.linalg.norm(position[i] - berth)))
        return f"{names[i]} was at {where(scenario, position[i])}, {away} from its berth, {how}."
    return None


def _solid_between(scenario: Scenario, place: Points, berth: Points) -> bool:
    chart, line = scenario.chart, shapely.multipoints([place[:2], berth[:2]]).convex_hull
    low, high = sorted((place[2], berth[2]))
    return chart.land.intersects(line) or any(
        solid.footprint.dwithin(line, solid.radius)
        for solid in chart.obstacles
        if not solid.moves and solid.bottom <= low and high <= solid.top
    )


def _nearer_berth(scenario: Scenario, robot: int, position: Points) -> int | None:
    """Only for a `berth` that the mission gives. Boats that merely return to their launch may have
    been put in closer together than their fixes can tell apart."""
    entries, berths = scenario.mission.team.robots, scenario.berths
    if not entries or berths is None or entries[robot].berth is None:
        return None
    nearest = int(np.nanargmin(np.linalg.norm(berths - position[robot], axis=1)))
    return None if nearest == robot else nearest
