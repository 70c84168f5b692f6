"""Takes a sample on every step. It judges and logs them a stretch at a time."""

import math
import time
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from shoal.arrays import Flags, Floats
from shoal.formats.notes import unchecked_among
from shoal.mission.hulls import is_built_in, vehicle_spec
from shoal.mission.saving import write_mission
from shoal.results import folder as files
from shoal.results.batteries import review_batteries
from shoal.results.judge.coverage import share_covered
from shoal.results.judge.encounters import score_encounters
from shoal.results.judge.stretch import BLOCK, empty_stretch
from shoal.results.judge.verdict import Judge
from shoal.results.report import render_report
from shoal.results.run import Run
from shoal.results.sample import Ending, Sample
from shoal.results.sampling import CURSOR, Counts, is_full, is_logged, keep_sample, keep_step
from shoal.results.ship_tracks import during
from shoal.results.tally import add_up, empty_tally, least_since, slot_rmse
from shoal.results.trajectory import Trajectory, rows_of
from shoal.results.waters import review_waters
from shoal.stages import Program, Stage, Variable, call, procedure, when
from shoal.world.environment.radiation import dose
from shoal.world.scenario import Scenario
from shoal.world.traffic.ships import Ship

STRETCH_SAMPLES = 2**17  # robots × steps held at once
MOST_STEPS = 2048
SUMMARY_PERIOD = 2.0  # s of wall time between the summaries that a killed run would leave
_ASTRAY = ("push", "lost", "blackout")  # a robot that has to find its team again may cut a corner
_UNFINISHED = "The run has not ended, or its process was killed; this is what it had recorded."


class Recorder:
    """`sample`'s arrays are read at each `record`. With a `folder`, the log streams there."""

    def __init__(
        self,
        scenario: Scenario,
        sample: Sample,
        folder: Path | None = None,
        from_log: bool = False,
        ships: Sequence[Ship] | None = None,
    ) -> None:
        """`ships` is a list that the world keeps up to date, if they are not simply the chart's."""
        self._ships = scenario.chart.ships if ships is None else ships
        robots = len(scenario.names)
        steps = 1 + BLOCK * max(min(STRETCH_SAMPLES // robots, MOST_STEPS) // BLOCK, 2)
        self._scenario, self._sample = scenario, sample
        self._judge, self._tally = Judge(scenario, steps, from_log, ships), empty_tally(robots)
        self._closing: tuple[Sample, float] | None = None  # on which arrival is judged
        self._judged_until = math.inf
        self._stretch, self._slots = empty_stretch(robots, steps), np.empty((steps, robots, 3))
        self._changing, self._logged = np.zeros(steps, bool), np.zeros(steps, bool)
        self._samples = Sample._make(np.empty((steps, *a.shape), a.dtype) for a in sample)
        # The first step is judged by itself, so that the folder opens from the start.
        self._cursor, self._steps = np.array((1, 2, 0, 0.0, -math.inf), CURSOR), steps
        self._last_logged = True
        self._carried = np.full((len(self._judge.gaps), robots), np.inf)  # the least, unlogged
        self._counts = Counts(np.zeros(robots), np.zeros(robots))
        route = scenario.mission.route
        self._counting = bool(scenario.chart.sources or route.seek or route.adaptive_sampling)
        self._keep_sample = call(
            keep_sample, self._cursor, sample, self._samples, self._counts, self._counting
        )
        self._record = procedure(self.stages)
        self._events: list[dict[str, Any]] = []
        self._events_written, self._summary_due = 0, -math.inf
        self._folder = None if folder is None else Path(folder).resolve()
        self._trajectory = Trajectory(self._folder and self._folder / files.GROWING)
        if folder is not None:
            files.claim_folder(Path(folder))
            with files.writing(folder):
                write_mission(scenario.mission, scenario.settings, Path(folder))
            self._write_progress()

    @property
    def _step(self) -> int:
        return int(self._cursor["step"])

    @property
    def _rows(self) -> int:
        return int(self._cursor["rows"])

    @property
    def _t(self) -> float:
        return float(self._cursor["t"])

    def stages(self, t: Variable) -> Stage:
        cursor, period = self._cursor, self._scenario.settings.log_period
        return [
            call(keep_step, cursor, self._sample, self._stretch, self._slots, self._counts, t),
            when(call(is_logged, cursor, period, self._logged), self._keep_sample),
            when(call(is_full, cursor), self._drain),
        ]

    def record(self, t: float) -> None:
        self._record(float(t))

    def event(self, t: float, kind: str, **details: Any) -> None:
        """Note an event. A `push` must come before the sample in which the robot has moved."""
        self._events.append(files.plain({"t": round(float(t), 9), "kind": kind, **details}))
        if kind in ("push", "link_back"):
            self.jump(self._scenario.names.index(details["robot"]))
        elif kind in ("form_up", "shape", "formed"):
            self._changing[self._step :] = kind != "formed"

    def jump(self, row: int) -> None:
        """The next sample of this robot does not follow on from the last."""
        self._stretch.jumped[row, self._step] = True

    def flush(self) -> None:
        """Judge all so far, and leave it on disk."""
        self._summary_due = -math.inf
        self._drain()

    def close_verdict(self) -> None:
        """What is recorded from now on is kept and shown, but cannot pass or fail the run."""
        self._drain()
        self._judge.close()
        self._judged_until = self._t

    def judge_arrival_on(self, sample: Sample, t: float) -> None:
        """In place of the last sample."""
        self._closing = sample, t

    def finish(self, ending: Ending) -> Run:
        if self._cursor["next_log"] == -math.inf:
            self.record(0.0)
        self._drain()
        if not self._last_logged:
            Program(self._keep_sample).run()
            self._append(np.array([self._t]), self._carried[:, None])
        last, t = self._closing or (self._sample, self._t)
        absence = self._judge.absence(last, ending.goal_slots, t)
        notes, covered = [*ending.notes, *self._judge.unchecked()], self._survey_covered()
        notes += review_waters(self._scenario, self._trajectory)
        # The loop's own reason says better why the team is not there, or left its course.
        reasons = ending.reasons or [
            *filter(None, [absence]),
            *self._judge.course.review(self._bound(last.working), covered, notes),
        ]
        summary = self._summary(absence is None, reasons, notes) | ending.extras
        if covered is not None:
            summary["survey_covered"] = covered
        ships = during(self._ships, self._t)
        summary["encounters"] = self._encounters(ships)
        events = sorted(self._events, key=lambda event: event["t"])
        summary, rows = files.plain(summary), self._trajectory
        run = Run(self._scenario, summary, events, rows, render_report, self._folder, ships)
        if self._folder is not None:
            run.save(self._folder, report=False)
        return run

    def _survey_covered(self) -> float | None:
        if self._scenario.survey is None:
            return None
        return share_covered(self._scenario, self._judged_rows())

    def _judged_rows(self) -> Any:
        table = self._trajectory.table()
        return table.slice(
            0, np.count_nonzero(table["t"].to_numpy() <= round(self._judged_until, 9))
        )

    def _encounters(self, ships: list[Ship]) -> list[dict[str, Any]]:
        if not ships:
            return []
        routes = (np.array(each["points"]) for each in self._events if each["kind"] == "route")
        return score_encounters(self._scenario, ships, self._judged_rows(), next(routes, None))

    def _bound(self, working: Flags) -> Flags:
        """The robots that must each pass every via point."""
        astray = {event.get("robot") for event in self._events if event["kind"] in _ASTRAY}
        return np.logical_and(working, [name not in astray for name in self._scenario.names])

    def _drain(self) -> None:
        stretch, count, judge = self._stretch, self._step, self._judge
        if count > 1:
            self._events += judge.watch(stretch, count)
            add_up(self._tally, stretch, count, self._slots, self._changing)
            least = np.empty((len(self._carried), self._rows, len(self._counts.total)))
            for k, gaps in enumerate(judge.gaps):
                least_since(gaps.least, count, self._logged, self._carried[k], least[k])
            if self._rows:
                self._append(stretch.times[self._logged], least)
            self._begin_stretch()
        self._write_progress()

    def _begin_stretch(self) -> None:
        stretch, count = self._stretch, self._step
        stretch.times[0], stretch.track[:, 0] = self._t, stretch.track[:, count - 1]
        pushed = count < self._steps and stretch.jumped[:, count].copy()  # told, not yet sampled
        self._last_logged = self._logged[count - 1]
        stretch.jumped[:], self._logged[:] = False, False
        stretch.jumped[:, 1] = pushed
        self._changing[:] = self._changing[-1]
        self._cursor["step"], self._cursor["full"] = 1, self._steps

    def _append(self, times: Floats, least: Floats) -> None:
        samples = Sample._make(kept[: self._rows].copy() for kept in self._samples)
        with files.writing(self._folder or Path()):
            self._trajectory.append(rows_of(self._scenario, times, samples, least))
        self._cursor["rows"] = 0

    def _write_progress(self) -> None:
        if self._folder is None:
            return
        with files.writing(self._folder):
            with (self._folder / files.EVENTS).open("a", encoding="utf-8") as log:
                log.write(files.event_lines(self._events[self._events_written :]))
            self._events_written = len(self._events)
            if time.monotonic() >= self._summary_due:
                summary = self._summary(False, [_UNFINISHED], []) | {"interrupted": True}
                files.write_summary(self._folder, summary)
                self._summary_due = time.monotonic() + SUMMARY_PERIOD

    def _summary(self, arrived: bool, reasons: list[str], notes: list[str]) -> dict[str, Any]:
        scenario = self._scenario
        reasons = [*reasons, *self._judge.breach_reasons()]
        figures = {
            "distance": self._tally.distance,
            "energy_wh": self._sample.energy / 3600,
            "working": self._sample.working,
        }
        if self._counting:
            figures["dose_usv"] = dose(self._counts.total)
        values = zip(*(each.tolist() for each in figures.values()), strict=True)
        robots = [
            {"name": name, "vehicle": spec.model, "radius": spec.radius}
            | dict(zip(figures, row, strict=True))
            for name, spec, row in zip(scenario.names, scenario.specs, values, strict=True)
        ]
        flat, unmetered = review_batteries(scenario, robots, self._events)
        reasons, notes = [*flat, *reasons], [*notes, *unmetered]
        others = sorted({spec.model for spec in set(scenario.specs) if not is_built_in(spec.model)})
        own = {model: asdict(vehicle_spec(model)) for model in others}
        return {
            "format": files.FORMAT,
            "name": scenario.mission.name,
            "verdict": "fail" if reasons else "pass",
            "reasons": reasons,
            "unchecked": unchecked_among([*scenario.notes, *notes]),
            "notes": list(dict.fromkeys(map(str, [*scenario.notes, *notes]))),
            "duration": round(float(self._t), 9),
            "arrived": arrived,
            **self._judge.figures(),
            "formation_rmse": slot_rmse(self._tally, steady=False),
            "formation_rmse_steady": slot_rmse(self._tally, steady=True),
            "route_length": self._route_length(),
            "robots": robots,
            **({"own_vehicles": own} if own else {}),
        }

    def _route_length(self) -> float | None:
        """The length of the route as first planned."""
        for event in self._events:
            if event["kind"] == "route" and event.get("points"):
                return float(np.linalg.norm(np.diff(event["points"], axis=0), axis=1).sum())
        return None
