from pathlib import Path
from typing import TYPE_CHECKING

from shoal.cli import options
from shoal.cli.terminal import announce_compiling, progress_bar, say
from shoal.cli.verdict import exit_with, tell

if TYPE_CHECKING:
    from shoal.mission.schema import Mission
    from shoal.results.run import Run


def run(
    mission: options.MissionFile,
    out: options.RunFolder = None,
    changes: options.Changes = None,
    no_report: options.NoReport = False,
    as_json: options.AsJson = False,
    overwrite: options.Overwrite = False,
) -> None:
    """Rehearse a mission, judge it and write its report."""
    from shoal.checks import prepare

    checked = prepare(options.read_mission(mission, changes)).mission
    folder = options.choose_folder(out, mission.stem, overwrite)
    result, folder = rehearse(checked, folder, overwrite, report=not no_report)
    tell(result, folder, as_json)
    exit_with(result)


def rehearse(
    mission: "Mission", folder: Path, overwrite: bool, report: bool = True
) -> tuple["Run", Path]:
    """The run, and where it is: one that Ctrl-C cut short replaces no other."""
    from shoal.results.folder import new_run
    from shoal.results.replacing import CutShort
    from shoal.results.run import moved

    with new_run(folder, overwrite) as target:
        announce_compiling()
        with progress_bar(mission.name) as progress:
            from shoal.sim import simulate

            result = simulate(mission, progress=progress, folder=target)
            result.save(target, report=report)
        if target != folder and result.summary.get("interrupted"):
            say(f"The new run did not end, so {folder} keeps the earlier one.")
            folder = target
            raise CutShort
    return moved(result, folder), folder
