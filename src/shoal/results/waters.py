"""What the waters that the team sailed through add to a verdict."""

import numpy as np
import shapely

from shoal.formats.notes import Unchecked
from shoal.results.judge.wording import where
from shoal.results.trajectory import Trajectory
from shoal.world.environment.currents import GriddedCurrent
from shoal.world.scenario import Scenario

MOST_NOTED = 10  # marked areas


def review_waters(scenario: Scenario, trajectory: Trajectory) -> list[str]:
    chart, notes = scenario.chart, list[str]()
    if not (chart.marked or isinstance(chart.current, GriddedCurrent) or len(chart.tide.times) > 1):
        return notes
    table = trajectory.table()
    t, x, y = (table[name].to_numpy() for name in "txy")
    robots, working = len(scenario.names), table["working"].to_numpy() & np.isfinite(x)

    def first(row: int) -> str:
        return f"at t = {t[row]:.0f} s, near {where(scenario, np.array([x[row], y[row], 0.0]))}"

    entered: dict[tuple[str, str], int] = {}
    for area in chart.marked:
        # A narrow bridge may lie between two samples.
        outline = area.outline.buffer(scenario.settings.log_period * scenario.top_speed / 2)
        shapely.prepare(outline)
        for row in np.flatnonzero(working & shapely.contains_xy(outline, x, y))[:1]:
            entered[area.kind, area.name] = min(entered.get((area.kind, area.name), row), row)
    for (kind, name), row in sorted(entered.items(), key=lambda pair: pair[1])[:MOST_NOTED]:
        what, who = f"the {kind} {name}" if name else f"a {kind}", scenario.names[row % robots]
        if kind == "bridge":
            notes.append(Unchecked(f"The headroom under {what}, which {who} passed {first(row)}."))
        else:
            notes.append(f"{who} entered {what} {first(row)}. Look up its rules.")
    if isinstance(chart.current, GriddedCurrent) and scenario.mission.actual.current is None:
        missed = np.flatnonzero(working)[~chart.current.covers(x[working], y[working])]
        if len(missed):
            notes.append(
                Unchecked(
                    f"The current's model has no data for {len(missed) / working.sum():.0%} of the "
                    f"way, first {first(missed[0])}. There the nearest current, or still water, "
                    "was taken."
                )
            )
    if (
        scenario.shoals
        and len(times := chart.tide.times) > 1
        and (times[0] > 0 or times[-1] < t[-1])
    ):
        span = f"world.tide runs from {times[0]:,.0f} to {times[-1]:,.0f} s"
        notes.append(Unchecked(f"{span}; outside that, its nearest level was taken."))
    return notes
