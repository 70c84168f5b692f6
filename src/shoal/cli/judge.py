from pathlib import Path
from typing import Annotated

import typer

from shoal.cli import options
from shoal.cli.verdict import exit_with, tell


def judge(
    mission: options.MissionFile,
    logs: Annotated[
        list[Path],
        typer.Argument(metavar="LOG...", help="CSV, GPX, .tlog, .bin, .ulg or ROS bags."),
    ],
    out: options.RunFolder = None,
    changes: options.Changes = None,
    no_report: options.NoReport = False,
    as_json: options.AsJson = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Give recorded tracks a verdict and a report."""
    from shoal.checks import prepare

    scenario = prepare(options.read_mission(mission, changes), sailed=True)
    from shoal.results.logs import judge_logs

    result = judge_logs(scenario, logs)
    folder = options.choose_folder(out, f"{mission.stem}-judged", overwrite)
    result.save(folder, report=not no_report, overwrite=overwrite)
    tell(result, folder, as_json)
    exit_with(result)
