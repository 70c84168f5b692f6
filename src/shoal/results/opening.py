"""Open a run's folder."""

import os
from pathlib import Path

import pyarrow as pa

from shoal.checks import restore
from shoal.mission.hulls import VehicleSpec
from shoal.results import folder as files
from shoal.results.report import render_report
from shoal.results.run import Run
from shoal.results.ship_tracks import read_ships
from shoal.results.trajectory import Trajectory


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
    return Run(scenario, summary, events, rows, render_report, home, read_ships(home))
