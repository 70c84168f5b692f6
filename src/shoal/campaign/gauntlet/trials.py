"""Run gauntlet missions, and sum up how they went."""

import traceback
from collections import Counter
from collections.abc import Generator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from shoal.campaign.gauntlet.drawing import Entry, draw_mission
from shoal.campaign.gauntlet.jobs import draw_job
from shoal.campaign.gauntlet.setting_aside import beyond_any_pilot
from shoal.campaign.gauntlet.shape_error import open_water_errors
from shoal.campaign.intervals import rate_interval
from shoal.campaign.processes import KILLED, Pool
from shoal.mission.loading import parse_mission
from shoal.sim.simulation import Simulation

SHAPE_TOLERANCE = 0.1  # spacings

# For each law, the rest of the paper that it comes from. None of them has the barrier filter.
_UNPLANNED = {"formation.assignment": "listed", "formation.form_up": "direct"}
PAPERS: dict[str, dict[str, Any]] = {
    "structure": _UNPLANNED
    | {"formation.guidance": "isot", "formation.narrows": "hold", "safety.filter": "none"},
    "consensus": _UNPLANNED
    | {"formation.guidance": "los", "formation.narrows": "hold", "safety.filter": "apf"},
    "leader-follower": _UNPLANNED
    | {"formation.guidance": "los", "formation.narrows": "column", "safety.filter": "none"},
    "affine": _UNPLANNED | {"formation.narrows": "scale", "safety.filter": "none"},
}


@dataclass
class MissionResult:
    seed: int
    mission: Entry
    passed: bool = False
    contact: bool = False
    set_aside: str | None = None  # why it was not run
    reasons: list[str] = field(default_factory=list)
    slowness: float | None = None  # the duration, over the route's length at its speed
    open_samples: int = 0
    samples_in_shape: int = 0


def why_set_aside(simulation: Simulation) -> str | None:
    """Asked before the first step. None if the mission counts."""
    if not simulation.rehearsal:
        return None
    plan = simulation.rehearsal.pilots.book.first.plan
    last = plan.slots(plan.end)[0] if plan.final else plan.leg.later[-1:]
    return beyond_any_pilot(simulation.scenario, simulation.position, last)


def _draw(seed: int, maps: Sequence[Path], papers: bool, weather: bool) -> tuple[Entry, bool]:
    """The mission, and whether it is a job and not a passage."""
    job = None if papers else draw_job(seed, weather)  # no paper does one
    mission = job or draw_mission(seed, maps, weather)
    for key, value in PAPERS[mission["formation"]["law"]].items() if papers else ():
        section, name = key.split(".")
        mission.setdefault(section, {})[name] = value
    return mission, bool(job)


def run_trial(
    seed: int, maps: Sequence[Path] = (), papers: bool = False, weather: bool = False
) -> MissionResult:
    """A refusal or a crash is a failed trial, like any other."""
    drawn, job = _draw(seed, maps, papers, weather)
    trial = MissionResult(seed, drawn)
    try:
        mission = parse_mission(trial.mission)
        simulation = Simulation(mission)
        trial.set_aside = why_set_aside(simulation) if weather else None
        if trial.set_aside:
            return trial
        while not simulation.done:
            simulation.step()
        run = simulation.result()
    except Exception as error:
        trial.reasons = [f"{error!r}, at {traceback.extract_tb(error.__traceback__)[-1].name}"]
        return trial
    summary = run.summary
    trial.passed, trial.contact = summary["verdict"] == "pass", summary["contact"]
    trial.reasons = summary["reasons"]
    if job:  # its pace and its shape are not those of a passage
        return trial
    if trial.passed and summary["route_length"]:
        trial.slowness = summary["duration"] * run.scenario.settings.speed / summary["route_length"]
    errors = open_water_errors(run)
    trial.open_samples, trial.samples_in_shape = len(errors), int((errors <= SHAPE_TOLERANCE).sum())
    return trial


def run_trials(
    seeds: Sequence[int], maps: Sequence[Path], papers: bool, workers: int, weather: bool = False
) -> Generator[MissionResult, None, None]:
    """As they end."""

    def lost(seed: int) -> MissionResult:
        return MissionResult(seed, _draw(seed, maps, papers, weather)[0], reasons=[KILLED])

    with Pool(workers, maps, papers, weather) as pool:
        yield from (trial for _, trial in pool.run(run_trial, seeds, lost))


def rate(hits: int, trials: int) -> dict[str, float]:
    """With its exact (Clopper and Pearson) two-sided 95 % interval."""
    share, low, high = rate_interval(hits, trials)
    return {"count": hits, "rate": share, "low": low, "high": high}


def tally(drawn: Sequence[MissionResult]) -> dict[str, Any]:
    """The rates are of the missions that were run."""
    trials = [trial for trial in drawn if not trial.set_aside]
    slowness = [trial.slowness for trial in trials if trial.slowness]
    samples = sum(trial.open_samples for trial in trials)
    return {
        "missions": len(trials),
        "set_aside": {str(trial.seed): trial.set_aside for trial in drawn if trial.set_aside},
        "grounds": dict(Counter(trial.mission["name"].split(": ", 1)[1] for trial in drawn)),
        "passed": rate(sum(trial.passed for trial in trials), len(trials)),
        "contact": rate(sum(trial.contact for trial in trials), len(trials)),
        "median_slowness": float(np.median(slowness)) if slowness else None,
        "in_shape": sum(trial.samples_in_shape for trial in trials) / samples if samples else None,
        "failures": {str(trial.seed): trial.reasons for trial in trials if not trial.passed},
    }
