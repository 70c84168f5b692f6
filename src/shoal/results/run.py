"""A finished run, in memory or in its folder."""

import html
import os
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa

from shoal.errors import InputError
from shoal.mission.saving import write_mission
from shoal.results import folder as files
from shoal.results.ship_tracks import during, write_ships
from shoal.results.trajectory import Trajectory
from shoal.world.scenario import Scenario
from shoal.world.traffic.ships import Ship


class Run:
    """What `simulate` and `open_run` return."""

    def __init__(
        self,
        scenario: Scenario,
        summary: dict[str, Any],
        events: list[dict[str, Any]],
        rows: Trajectory,
        render: Callable[["Run"], str],
        folder: Path | None = None,
        ships: list[Ship] | None = None,
    ) -> None:
        """`render` writes its report. With no `ships`, as after a kill, they are the mission's."""
        self._ships = during(scenario.chart.ships, summary["duration"]) if ships is None else ships
        self.scenario, self.summary, self.events = scenario, summary, events
        self._rows, self._render, self._folder = rows, render, folder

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
            files.write_text(target / files.REPORT, self._render(self))

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles and scripts apart from the notebook's.
        return (
            f'<iframe srcdoc="{html.escape(self._render(self))}" sandbox="allow-scripts" '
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
    rows = Trajectory(home / files.TRAJECTORY)
    return Run(run.scenario, run.summary, run.events, rows, run._render, home, run._ships)


def ships_of(run: Run) -> list[Ship]:
    return run._ships
