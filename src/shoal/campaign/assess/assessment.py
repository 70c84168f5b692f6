"""Rehearse the draws, here or on a cluster, and then look for the wind's limit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.campaign.assess.draws import Draw, draw_day
from shoal.campaign.assess.errors import Errors
from shoal.campaign.assess.measures import RULES, least_in_cells, measure
from shoal.campaign.assess.wind_limit import (
    MOST_WINDS,
    draws_for_each_wind,
    feels_wind,
    find_wind_limit,
)
from shoal.campaign.cluster import job_runner
from shoal.campaign.packing import Inputs, pack
from shoal.campaign.processes import cores, in_order
from shoal.campaign.worker import Result
from shoal.errors import InputError
from shoal.world.scenario import Scenario


@dataclass
class Assessment:
    scenario: Scenario
    errors: Errors
    rows: list[Result] = field(default_factory=list)  # each run's measures, and its `draw`
    # For each rule, rows of a cell's column and row, and the least gap in it over all the runs.
    cells: dict[str, Floats] = field(default_factory=lambda: dict.fromkeys(RULES, np.zeros((0, 3))))
    wind_limit: dict[str, Any] | None = None
    interrupted: bool = False

    def add(self, draw: Draw, result: Result) -> None:
        for rule, cells in result.pop("cells", {}).items():
            self.cells[rule] = least_in_cells(np.vstack([self.cells[rule], cells]))
        self.rows.append({"draw": draw} | result)


def assess_mission(
    scenario: Scenario,
    errors: Errors,
    runs: int,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    wind_limit: bool = True,
    progress: Callable[[float], None] = lambda share: None,
    say: Callable[[str], None] = lambda text: None,
) -> Assessment:
    """Ctrl-C ends it with the first draws, up to one that had not finished: failures take longer,
    so all that had finished would flatter the mission."""
    assessment, inputs, done = Assessment(scenario, errors), Inputs(), 0
    job, mission = pack(scenario, inputs), scenario.mission
    draws = [draw_day(mission, errors, index) for index in range(runs)]
    each_wind = draws_for_each_wind(runs) if wind_limit and feels_wind(scenario) else 0

    def results(days: Sequence[Draw]) -> Iterator[Result]:
        nonlocal done
        for result in in_order(runner([job._replace(changes=day) for day in days])):
            if result.pop("interrupted", False):  # a run in this process takes Ctrl-C for itself
                raise KeyboardInterrupt
            done += 1
            progress(done / (runs + MOST_WINDS * each_wind))
            yield {"cause": "a refusal or an error"} | result

    try:
        with job_runner(scheduler, min(workers or cores(), runs), inputs, say, measure) as runner:
            for draw, result in zip(draws, results(draws), strict=True):
                assessment.add(draw, result)
            if all(row["verdict"] == "error" for row in assessment.rows):
                raise InputError("Every run ended in an error.", assessment.rows[0]["error"])
            if each_wind:
                days = [draw_day(mission, errors, index) for index in range(each_wind)]
                assessment.wind_limit = find_wind_limit(scenario, days, results)
    except KeyboardInterrupt:
        assessment.interrupted = True
    return assessment
