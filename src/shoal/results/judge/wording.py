"""Lengths, places and robots as the verdict's sentences give them."""

from collections.abc import Sequence

from shoal.arrays import Floats
from shoal.world.scenario import Scenario

MOST_NAMED = 3  # in one sentence


def metres(length: float) -> str:
    return f"{length:.0f} m" if length >= 100 else f"{length:.3g} m"


def listed(names: Sequence[str]) -> str:
    shown = list(names[:MOST_NAMED])
    if len(names) > MOST_NAMED:
        shown.append(f"{len(names) - MOST_NAMED} more")
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))


def where(scenario: Scenario, at: Floats) -> str:
    projection = scenario.chart.projection
    if projection is None:
        return f"[{', '.join(f'{value:z.2f}' for value in (at if at[2] else at[:2]))}]"
    lon, lat = projection.to_lon_lat(at[:1], at[1:2])
    return f"{{lat: {lat[0]:.5f}, lon: {lon[0]:.5f}}}"
