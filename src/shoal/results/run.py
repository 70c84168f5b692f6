"""A finished run, in memory or in its folder."""

import html
import os
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa

from shoal.checks import restore
from shoal.errors import InputError
from shoal.mission.hulls import VehicleSpec
from shoal.mission.saving import write_mission
from shoal.results import folder as files
from shoal.results.ship_tracks import during, read_ships, write_ships
from shoal.results.trajectory import Trajectory
from shoal.world.scenario import Scenario
from shoal.world.ships import Ship


class Run:
    """What `simulate` and `open_run` return."""

    def __init__(
        self,
        scenario: Scenario,
        summary: dict[str, Any],
        events: list[dict[str, Any]],
        rows: Trajectory,
        folder: Path | None = None,
        ships: list[Ship] | None = None,
    ) -> None:
        """With no `ships`, as after a kill, they are the mission's."""
        self._ships = during(scenario.chart.ships, summary["duration"]) if ships is None else ships
        self.scenario, self.summary, self.events = scenario, summary, events
        self._rows, self._folder = rows, folder

    @cached_property
    def trajectory(self) -> pa.Table:
        """A row for each robot and sample, by time and then in the team's order."""
        return self._rows.table()

    def to_pandas(self) -> Any:
        """The trajectory as a data frame."""
        try:
            return self.trajectory.to_pandas()
        except ImportError as error:
            raise InputError("A data frame needs pandas.", "Run: pip install pandas") from error

    def save(
        self, folder: str | os.PathLike[str], report: bool = True, overwrite: bool = False
    ) -> Path:
        """Write the run folder, and return it. Another run there is replaced only if asked."""
        with files.writing(Path(folder)):
            if Path(folder).resolve() == self._folder:
                self._write(self._folder, report)
                return Path(folder)
            with files.new_run(Path(folder), overwrite) as target:
                files.claim_folder(target)
                write_mission(self.scenario.mission, self.scenario.settings, target)
                self._write(target.resolve(), report)
        return Path(folder)

    def _write(self, target: Path, report: bool) -> None:
        if not (target / files.TRAJECTORY).exists():
            self._rows.write(target)
        write_ships(self._ships, target)
        files.write_text(target / files.EVENTS, files.event_lines(files.plain(self.events)))
        files.write_summary(target, self.summary)
        if report:
            files.write_text(target / files.REPORT, self._report())

    def _report(self) -> str:
        from shoal.results.report import render_report

        return render_report(self)

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles and scripts apart from the notebook's.
        return (
            f'<iframe srcdoc="{html.escape(self._report())}" sandbox="allow-scripts" '
            'title="Shoal report" style="width:100%;height:900px;border:0"></iframe>'
        )

    def __repr__(self) -> str:
        summary = self.summary
        return (
            f"<Run {summary.get('name')!r}: {summary['verdict']} after {summary['duration']:g} s>"
        )


def moved(run: Run, folder: Path) -> Run:
    """The same run, once its files are in that folder."""
    home = folder.resolve()
    return Run(
        run.scenario, run.summary, run.events, Trajectory(home / files.TRAJECTORY), home, run._ships
    )


def open_run(folder: str | os.PathLike[str]) -> Run:
    """Read a run folder, even one that was moved, or whose process was killed."""
    summary, events = files.read_summary(Path(folder)), files.read_events(Path(folder))
    home = Path(folder).resolve()
    try:
        own = {name: VehicleSpec(**spec) for name, spec in summary.get("own_vehicles", {}).items()}
    except (AttributeError, TypeError) as error:
        raise files.damaged(Path(folder) / files.SUMMARY, "its own_vehicles are wrong") from error
    scenario = restore(Path(folder) / files.MISSION, own)
    path = home / files.TRAJECTORY
    if not path.exists() and (home / files.GROWING).exists():
        path = home / files.GROWING
    rows = Trajectory(path)
    try:
        next(rows.batches())
    except (OSError, pa.ArrowException, StopIteration) as error:
        raise files.damaged(path, str(error).rstrip(".") or "it holds no sample") from error
    return Run(scenario, summary, events, rows, home, read_ships(home))


def ships_of(run: Run) -> list[Ship]:
    return run._ships
