import shutil
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from shoal.cli import options
from shoal.cli.assess import Days, give_odds
from shoal.cli.new import TEMPLATES
from shoal.cli.run import rehearse
from shoal.cli.terminal import open_in_browser, show
from shoal.cli.verdict import exit_with, tell


def demo(
    out: options.RunFolder = None,
    no_open: options.NoOpen = False,
    overwrite: options.Overwrite = False,
    runs: Annotated[
        int, typer.Option(min=0, max=10_000, metavar="N", help="Days to draw for the odds.")
    ] = 10,
) -> None:
    """Take five boats past a ferry in a breeze, open the report, and give the odds."""
    from shoal.checks import load
    from shoal.cli.demo_chart import write_chart

    folder = options.choose_folder(out, "demo", overwrite)
    with tempfile.TemporaryDirectory() as scratch:
        write_chart(Path(scratch))
        mission = load(shutil.copy(TEMPLATES / "demo.yaml", scratch))
        result, folder = rehearse(mission, folder, overwrite)
    tell(result, folder)
    if not no_open:
        open_in_browser((folder / "report.html").absolute().as_uri())
    if runs and not result.summary.get("interrupted"):
        _show_odds(folder, runs, overwrite)
    exit_with(result)


def _show_odds(folder: Path, runs: int, overwrite: bool) -> None:
    from shoal.campaign.assess import wording

    mission, out = folder / "mission.yaml", folder / "odds"
    summary, where = give_odds(mission, Days(runs, wind_limit=False), out, overwrite)
    show(f"The odds, on days that differ from the forecast\n  {wording.chance(summary)}\n{where}")
